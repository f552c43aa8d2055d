import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, launch } from '../support/cli';
import { workspace } from '../support/workspace';

/** It counts a signal for longer than a second one could take to arrive. */
const COUNTS = `
  let count = 0;
  process.on(process.argv[2], () => {
    count += 1;
    console.log('signalled');
    if (count > 1) return;
    setTimeout(() => {
      console.log('count ' + count);
      process.exit(0);
    }, 600);
  });
  setInterval(() => {}, 1000);
  console.log('ready under ' + process.ppid);`;

const commandFor = (signal: string) => [
  process.execPath,
  CLI,
  'run',
  '--',
  'node',
  'main.cjs',
  signal,
];

async function started(command: string[]) {
  const program = launch(command, { cwd: workspace({ 'main.cjs': COUNTS }), detached: true });
  const [, pid] = await program.printed(/ready under (\d+)/);
  const outcome = async () => {
    const { code, stdout } = await program.ended;
    return { code, count: Number(/count (\d+)/.exec(stdout)?.[1]) };
  };
  return { ...program, pid: Number(pid), outcome };
}

function inTerminal(command: string[]) {
  const line = command.map((word) => `'${word}'`).join(' ');
  return ['script', '--quiet', '--return', '--command', `exec ${line}`, '/dev/null'];
}

describe('a signal under streamscope run', () => {
  const ONCE = { code: 0, count: 1 };

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1']) {
    it(`reaches the program once when ${signal} is sent to the group, or to Streamscope alone`, async () => {
      const [group, alone] = await Promise.all([1, 2].map(() => started(commandFor(signal))));
      process.kill(-group.pid, signal);
      process.kill(alone.pid, signal);
      assert.deepEqual(await Promise.all([group.outcome(), alone.outcome()]), [ONCE, ONCE]);
    });
  }

  it('reaches the program once in a terminal, from Ctrl+C and from kill', async () => {
    const command = inTerminal(commandFor('SIGINT'));
    const [typed, killed] = await Promise.all([started(command), started(command)]);
    typed.child.stdin.write('\u0003');
    process.kill(killed.pid, 'SIGINT');
    assert.deepEqual(await Promise.all([typed.outcome(), killed.outcome()]), [ONCE, ONCE]);
  });

  it("reaches the program once when a wrapper passes the group's signal on as well", async () => {
    const program = await started(commandFor('SIGINT'));
    process.kill(-program.pid, 'SIGINT');
    await sleep(5);
    process.kill(program.pid, 'SIGINT');
    assert.deepEqual(await program.outcome(), ONCE);
  });

  it('is still passed on after the group has had another', async () => {
    const program = launch(
      [
        process.execPath,
        CLI,
        'run',
        '--',
        'node',
        '-e',
        `process.on('SIGHUP', () => console.log('reloaded')); setInterval(() => {}, 1000); console.log('ready')`,
      ],
      { detached: true },
    );
    await program.printed(/ready/);
    process.kill(-program.child.pid, 'SIGHUP');
    await program.printed(/reloaded/);
    program.child.kill('SIGTERM');
    const { signal, stdout } = await program.ended;
    assert.deepEqual([signal, stdout], ['SIGTERM', 'ready\nreloaded\n']);
  });
});
