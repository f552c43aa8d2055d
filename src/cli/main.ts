import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { UserError } from '../errors/user-error';
import { attach, type AttachOptions } from './attach';
import type { Outcome } from './child';
import { lint, type LintOptions } from './lint';
import { page, type PageOptions } from './page';
import { say } from './say';
import { FORMATS } from './print';
import { open, report, type ReportOptions } from './recordings';
import { run } from './run';
import type { WatchOptions } from './watch';

function port(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('It must be a number from 0 to 65535.');
  return Number(text);
}

function times(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text))
    throw new InvalidArgumentError('It must be a number from 1 to 9999.');
  return Number(text);
}

/** A program that a signal ended is seen by our caller to have been ended by it. */
function endAs({ code, signal }: Outcome): void {
  process.exitCode = code;
  // Node would take SIGUSR1 for a request to start its debugger.
  if (!signal || signal === 'SIGUSR1') return;
  process.removeAllListeners(signal);
  process.stderr.write('', () => process.kill(process.pid, signal));
}

// A reader such as `head` may stop early, and that must not change the exit code.
process.stderr.on('error', () => undefined);

const program = new Command('streamscope')
  .description('Finds leaked subscriptions, growing buffers, stalls and uncaught stream errors.')
  .version(version)
  .enablePositionalOptions()
  .showHelpAfterError('Run with --help for usage.')
  .exitOverride();

function withVerdictOptions(command: Command): Command {
  return command
    .option('--baseline <file>', 'leave out the findings that this file accepts')
    .option('--update-baseline', "accept today's findings: write them to the baseline")
    .option('--strict', 'exit with 2, not 0, if something could not be seen');
}

function withPort(command: Command): Command {
  return command.option('--port <number>', "the inspector's port; 0 picks a free one", port, 0);
}

function withFormat(command: Command): Command {
  return command.addOption(
    new Option('--format <format>', 'how to print the findings').choices(FORMATS).default('text'),
  );
}

function watchCommand(name: string): Command {
  return withPort(withVerdictOptions(program.command(name)))
    .option('--record <file>', 'write a recording, for report and open')
    .option('--record-values', 'also record the values that you turn marbles on for')
    .option('--report <file>', 'write the findings to a file, as JSON')
    .option('--retained', 'measure the memory that each leak keeps; this stops the program')
    .option('--check', 'exit with 1 if the program succeeded and there are findings')
    .option('--open', 'serve the live inspector, and keep serving after the program ends');
}

watchCommand('run')
  .description('run a Node or Dart command unchanged, and report what its streams do wrong')
  .argument('<command...>', 'the command and its arguments, after --')
  .passThroughOptions()
  .action(async (command: [string, ...string[]], options: WatchOptions) =>
    endAs(await run(command, options)),
  );

watchCommand('attach')
  .description('watch a Dart or Flutter program that is already running')
  .argument('<uri>', 'the VM service URI that it printed')
  .option('--check-heap', 'also walk the heap once, which finds more and stops the program')
  .option(
    '--no-breakpoints',
    "leave the program's handlers as they are, and see less; use this beside a debugger",
  )
  .action(async (uri: string, options: AttachOptions) => endAs(await attach(uri, options)));

watchCommand('page')
  .description('open a web page in Chrome, Chromium or Edge, and report what its views leak')
  .argument('<url>', 'the address of its server')
  .option('--repeat <times>', 'with no window, follow each link and go back, so many times', times)
  .option('--scenario <file>', 'with no window, make the round trips that this module exports')
  .option('--root <folder>', 'where its sources are; by default, the current folder')
  .option('--browser <path>', "the browser's program; by default, CHROME_PATH or the first found")
  .option(
    '--browser-flag <flag>',
    'pass a flag on to the browser; may be repeated',
    (flag: string, flags: string[] = []) => [...flags, flag],
  )
  .action(async (url: string, options: PageOptions) => endAs(await page(url, options)));

withVerdictOptions(withFormat(program.command('lint')))
  .description('warn about stream leaks in TypeScript, JavaScript and Dart, without running them')
  .argument('<path...>', 'files or folders')
  .option('--fix', 'apply the fixes')
  .action((paths: string[], options: LintOptions) => {
    process.exitCode = lint(paths, options);
  });

function replayCommand(name: string): Command {
  return program
    .command(name)
    .option('--root <folder>', 'where the folder that it was recorded in is on this machine');
}

withVerdictOptions(withFormat(replayCommand('report')))
  .description('print the findings of one recording, or merge those of several')
  .argument('<recording...>', 'files that --record wrote')
  .action(async (files: string[], options: ReportOptions) => {
    process.exitCode = await report(files, options);
  });

withPort(replayCommand('open'))
  .description('serve the inspector for a recording')
  .argument('<recording>', 'a file that --record wrote')
  .action(open);

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    // Commander has printed its own message, or the help.
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UserError) {
    say(error.message);
    process.exitCode = error.exitCode;
  } else {
    say(`internal error: ${(error as Error).stack}`);
    process.exitCode = 2;
  }
});
