import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Session } from '../../src/session/session';
import { rowsOf } from '../../src/view/marble-diagram';
import { until } from './until';
import { ROOT, workspace } from './workspace';

/** Set `SEED` to try other pipelines. */
export const SEED = Number(process.env.SEED ?? 17);
export const PIPELINES = 10;
export const NO_COUNTS = { leaked: 0, paused: 0, active: 0, errored: 0, cancelled: 0, done: 0 };
const PATIENCE_MS = 45_000;

/** A program's text, which knows the number of each line that is added. */
export class Lines {
  private readonly lines: string[] = [];

  add(line: string): number {
    return this.lines.push(line);
  }

  get text(): string {
    return this.lines.join('\n');
  }
}

/** Starts a program whose `plays` are functions. `play` runs one, and gives what it returns. */
export function startProgram(text: string, options = {}) {
  const main = `const plays = []; ${text}
    process.on('message', async (id) => process.send(await plays[id]()));`;
  const child = fork('main.cjs', {
    cwd: workspace({ 'main.cjs': main }),
    execArgv: [],
    ...options,
  });
  return {
    async play(id: number) {
      child.send(id);
      const [result] = await once(child, 'message');
      return result;
    },
    stop: () => child.kill('SIGKILL'),
  };
}

/** The same under the agent, with what the inspector would show of it. */
export async function watchProgram(text: string) {
  const session = new Session();
  const env = { ...process.env, ...(await session.listen()) };
  const execArgv = ['--require', join(ROOT, 'dist/streamscope-register.cjs')];
  const { play, stop } = startProgram(text, { env, execArgv });
  const view = () => session.snapshot().programs[0];
  const { id: program } = await until('the program', view, PATIENCE_MS);
  const listenerAt = (line: number) =>
    view().nodes.find(({ role, location }) => role === 'listener' && location?.line === line);
  return {
    play,
    view,
    listenerAt,
    /** Each as the lines of its two ends. The listener that takes our messages is left out. */
    edges() {
      const { nodes, edges } = view();
      const nodeOf = (key) => nodes.find((node) => node.key === key);
      return edges
        .filter(([from]) => nodeOf(from).title !== 'process')
        .map((edge) => edge.map((key) => nodeOf(key).location?.line).join(' '))
        .sort();
    },
    /** The names under "Why it is alive", from the source to the listener. */
    async chainTo(line: number) {
      const { shown } = await session.ask({ kind: 'why', program, node: listenerAt(line).key });
      return shown[0].chain.map(({ name }) => name);
    },
    async trace(line: number) {
      const question = { kind: 'trace', program, node: listenerAt(line).key };
      await until(
        'marbles to start',
        async () => !(await session.ask(question)).problem,
        PATIENCE_MS,
      );
    },
    /** The values of each row that is drawn, from the top. */
    marbles() {
      const rows = rowsOf(view().marbles, { from: 0, to: 1 }, Infinity);
      return rows.map(({ name, bunches }) => ({
        name,
        values: bunches[0].marbles.map(([, , , value]) => Number(value)),
      }));
    },
    stop() {
      stop();
      session.stopListening();
    },
  };
}

/** Waits for the picture to catch up. If it never does, the failure shows the difference. */
export async function shows(look, expected, pipeline?: unknown) {
  const isEqual = () => isDeepStrictEqual(look(), expected);
  await until('the picture', isEqual, PATIENCE_MS).catch(() => {});
  assert.deepEqual({ shown: look(), pipeline }, { shown: expected, pipeline });
}
