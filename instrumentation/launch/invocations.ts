// Looks through shells, wrappers and `#!` lines, for the programs that a command starts.
import { resolve } from 'node:path';
import { findCommand, readJson, readStart } from './script-files';
import { commandsOf } from './shell';

/** A script may run a script that runs a script. Deeper ones are not read. */
const MAX_DEPTH = 4;
/** The scripts of one command may call each other without end, so only this many steps are taken. */
const MAX_STEPS = 300;

const NODE = /^node(?:js|\d*)$/;
const SHELL = /^(?:(?:ba|da|z|k|a)?sh|cmd)$/;
const SCRIPT_FLAG = /^(?:-[a-z]*c|\/c)$/i;
/** Words that stand before a command, and leave the running to it. */
const WRAPPER = /^(?:env|exec|command|time|nohup|nice|export|set|if|then|else|elif|do|while|[{!])$/;
const ASSIGNMENT = /^\w+=/;
const KEEPS_NODE_OPTIONS = /\$\{?NODE_OPTIONS\b|%NODE_OPTIONS%/;

export interface Command {
  /** The program, and then its arguments. */
  readonly words: readonly string[];
  readonly cwd: string;
  readonly env: NodeJS.Dict<string>;
}

/** One program that a command starts. */
export interface Invocation {
  /** The runtime or executable, such as `node` for a script whose `#!` line names it. */
  readonly name: string;
  readonly args: readonly string[];
  /** The command as the user knows it. */
  readonly text: string;
  /** Whether NODE_OPTIONS is replaced on the way: for this program alone, or earlier in a script. */
  readonly replaced: 'here' | 'earlier' | undefined;
}

function nameOf(word: string): string {
  const base = word.split(/[\\/]/).at(-1) ?? '';
  return base.replace(/\.(?:exe|cmd|bat)$/i, '');
}

export function isNode(word: string): boolean {
  return NODE.test(nameOf(word));
}

function replacesNodeOptions(word: string): boolean {
  return word.startsWith('NODE_OPTIONS=') && !KEEPS_NODE_OPTIONS.test(word);
}

/** Takes the assignments and wrappers off the front of a command. */
function unwrap(words: readonly string[]): { rest: readonly string[]; replaces: boolean } {
  if (words[0] === 'unset') return { rest: [], replaces: words.includes('NODE_OPTIONS') };
  let replaces = false;
  let index = 0;
  for (; index < words.length; index++) {
    const word = words[index] as string;
    if (word === '-u') {
      index++;
      replaces ||= words[index] === 'NODE_OPTIONS';
    } else if (word === '-i' || replacesNodeOptions(word)) {
      replaces = true;
    } else if (!word.startsWith('-') && !ASSIGNMENT.test(word) && !WRAPPER.test(nameOf(word))) {
      break;
    }
  }
  return { rest: words.slice(index), replaces };
}

class Walk {
  readonly found: Invocation[] = [];
  private steps = 0;

  constructor(private readonly command: Command) {}

  visit(words: readonly string[], inherited: Invocation['replaced'], depth: number): void {
    const { rest, replaces } = unwrap(words);
    const [program, ...args] = rest;
    this.steps++;
    if (program === undefined || this.steps > MAX_STEPS) return;
    const replaced = replaces ? 'here' : inherited;
    const text = [nameOf(program), ...args].join(' ');
    const [interpreter = program, ...passed] = this.throughShebang(program, args);
    const name = nameOf(interpreter);
    const script = SHELL.test(name) ? this.scriptOf(passed) : this.packageScriptOf(name, passed);
    if (script === undefined) this.found.push({ name, args: passed, text, replaced });
    else if (depth < MAX_DEPTH) this.visitScript(script, replaced, depth + 1);
  }

  private visitScript(script: string, inherited: Invocation['replaced'], depth: number): void {
    let replaced: Invocation['replaced'] = inherited && 'earlier';
    for (const words of commandsOf(script)) {
      const { rest, replaces } = unwrap(words);
      if (rest.length > 0) this.visit(words, replaced, depth);
      else if (replaces) replaced = 'earlier';
    }
  }

  /** The command as the system runs it: a script's interpreter comes first. */
  private throughShebang(program: string, args: string[]): readonly string[] {
    const isKnown = isNode(program) || SHELL.test(nameOf(program));
    const file = isKnown
      ? undefined
      : findCommand(program, this.command.cwd, this.command.env.PATH);
    const shebang = file && /^#!(.*)/.exec(readStart(file))?.[1];
    if (!shebang) return [program, ...args];
    return [...unwrap(shebang.trim().split(/\s+/)).rest, file, ...args];
  }

  /** `node --run NAME` loads no agent, which could have seen the script that it starts. */
  private packageScriptOf(name: string, [flag, scriptName = '']: string[]): string | undefined {
    if (!isNode(name) || flag !== '--run') return undefined;
    const { scripts } = readJson(resolve(this.command.cwd, 'package.json'));
    const script = (scripts as Record<string, unknown> | undefined)?.[scriptName];
    return typeof script === 'string' ? script : undefined;
  }

  /** What a shell with these arguments runs: the text after `-c`, or a file. */
  private scriptOf(args: readonly string[]): string {
    const flag = args.findIndex((arg) => SCRIPT_FLAG.test(arg));
    // cmd.exe takes its script inside one more pair of quotes.
    if (args[flag]?.startsWith('/')) return (args[flag + 1] ?? '').replace(/^"(.*)"$/, '$1');
    const first = args.findIndex((arg) => !arg.startsWith('-'));
    const operand = args[first] ?? '';
    const isInline = flag >= 0 && flag < first;
    return isInline ? operand : readStart(resolve(this.command.cwd, operand));
  }
}

export function invocationsOf(command: Command): Invocation[] {
  const walk = new Walk(command);
  walk.visit(command.words, undefined, 0);
  return walk.found;
}
