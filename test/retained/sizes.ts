import assert from 'node:assert/strict';
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { lineOf } from '../support/cli';
import { until } from '../support/until';

const MB = 1e6;
const PATIENCE_MS = 120_000;

/** The findings are those of these classes, in this order, each within 0.1 of its megabytes. */
export function assertSizes(findings, source: string, expected: Record<string, number>) {
  assert.deepEqual(
    findings.map(({ location }) => location.line),
    Object.keys(expected).map((name) => lineOf(source, `class ${name} `)),
  );
  for (const [index, [name, megabytes]] of Object.entries(expected).entries()) {
    const { retainedBytes } = findings[index];
    assert.ok(
      Math.abs(retainedBytes / MB - megabytes) < 0.1,
      `${name} keeps ${retainedBytes} bytes, and not ${megabytes} MB`,
    );
  }
}

/**
 * Does what the button does, for a command with `--open`, once its findings count this many
 * subscriptions. It then ends the command, and gives the findings as the inspector had them.
 */
export async function measureInInspector(command, leaked: number) {
  let snapshot;
  let answer;
  try {
    const [, host, token] = await command.printed(/http:\/\/(127\.0\.0\.1:\d+)\/#(\w+)/);
    const socket = new WebSocket(`ws://${host}/${token}`, { origin: `http://${host}` });
    socket.on('message', (data) => {
      const message = JSON.parse(String(data));
      snapshot = message.snapshot ?? snapshot;
      answer = message.answer ?? answer;
    });
    await once(socket, 'open');
    const count = () => snapshot?.findings.reduce((sum, each) => sum + each.count, 0);
    await until('the leaks', () => count() === leaked, PATIENCE_MS);
    const question = { kind: 'measure', program: snapshot.programs[0].id };
    socket.send(JSON.stringify({ id: 1, question }));
    assert.deepEqual(await until('the answer', () => answer, PATIENCE_MS), { problems: [] });
    await until('the sizes', () => snapshot.findings[0].retainedBytes, PATIENCE_MS);
    return snapshot.findings;
  } finally {
    // The first signal ends the watch, and only a later one stops the inspector.
    const timer = setInterval(() => command.child.kill('SIGTERM'), 500);
    await command.ended;
    clearInterval(timer);
  }
}
