import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import { Connection } from '../../src/transport/connection';
import { serveInspector } from '../../src/session/inspector-server';
import { replay } from '../../src/recording/replay';
import { Session } from '../../src/session/session';
import { UserError } from '../../src/errors/user-error';
import { markdownOf } from '../../src/report/markdown';
import { sarifReport } from '../../src/report/sarif';
import { textReport } from '../../src/report/text';
import { ROOT, scratch } from '../support/workspace';

const hello = (token: string) =>
  `${JSON.stringify({ type: 'hello', version: 2, token, program: { runtime: 'node', name: 'test' } })}\n`;
const SAMPLE = readFileSync(join(ROOT, 'test/recordings/version-2.streamscope'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe("the collector and the inspector's server", () => {
  const session = new Session();
  let variables;
  let inspector;
  before(async () => {
    variables = await session.listen();
    inspector = await serveInspector(session, join(ROOT, 'dist'), 0);
  });
  after(() => {
    session.stopListening();
    inspector.close();
  });
  const opens = (url: string, origin: string) =>
    once(new WebSocket(url, { origin }), 'open').then(
      () => true,
      () => false,
    );

  it('take nothing from a client without the token, and tell it nothing', async () => {
    const socket = connect(variables.STREAMSCOPE_ADDRESS).on('data', () =>
      assert.fail('It was answered.'),
    );
    socket.write(hello('guess'));
    const page = new WebSocket(variables.STREAMSCOPE_PAGE_ADDRESS, {
      origin: 'http://localhost:5173',
    }).on('open', () => page.send(hello('guess')));
    await Promise.all([once(socket, 'close'), once(page, 'close')]);
    assert.deepEqual(
      [session.model.programs.size, session.snapshot().problems],
      [0, ['Refused a client that sent the wrong token.']],
    );
  });

  it('let in no page from another origin, even with the token', async () => {
    const { host, hash, origin } = new URL(inspector.url);
    const withToken = `ws://${host}/${hash.slice(1)}`;
    const tries = [
      [withToken, origin],
      [`ws://${host}/guess`, origin],
      [withToken, 'https://example.test'],
      [withToken, 'http://localhost.example.test'],
      [variables.STREAMSCOPE_PAGE_ADDRESS, 'https://example.test'],
    ];
    assert.deepEqual(await Promise.all(tries.map((each) => opens(...each))), [
      true,
      false,
      false,
      false,
      false,
    ]);
  });

  it("serve the page's own files, and only under a loopback name", async () => {
    const { port } = new URL(inspector.url);
    const statusOf = async (path, headers = {}) =>
      (await once(get({ host: '127.0.0.1', port, path, headers }), 'response'))[0].resume()
        .statusCode;
    assert.deepEqual(
      await Promise.all([
        statusOf('/inspector.js'),
        statusOf('/cli.cjs'),
        statusOf('/../package.json'),
        statusOf('/', { host: 'example.test' }),
      ]),
      [200, 404, 404, 404],
    );
  });
});

/** Puts `value` in place of the `index`th part of some JSON, at any depth. */
function mutated(data, index: number, value) {
  let seen = 0;
  const parts = JSON.stringify(data).split(/[,:[]/).length;
  return JSON.stringify(data, (_key, part) => (seen++ === index % parts ? value : part));
}

const oddValue = fc.oneof(
  fc.nat(6),
  fc.constantFrom(-1, 1e308, 2 ** 53 - 1, '', '__proto__', 'constructor', [], {}, null, true),
  fc.jsonValue({ maxDepth: 2 }),
);
const damage = fc.array(fc.tuple(fc.nat(), fc.nat(), oddValue), { minLength: 1, maxLength: 3 });
const damaged = (messages, changes) =>
  messages
    .map((message, at) => {
      const change = changes.find(([line]) => line % messages.length === at);
      return `${change ? mutated(message, change[1], change[2]) : JSON.stringify(message)}\n`;
    })
    .join('');

async function useAll(session: Session) {
  const { programs, findings, gaps } = session.snapshot();
  const results = { findings, gaps, scope: '' };
  for (const { id, nodes } of programs)
    for (const kind of ['why', 'lifelines', 'moment'])
      await session.ask({ kind, program: id, node: nodes[0]?.key ?? '', time: 1 });
  return [textReport(results, false), sarifReport(results), ...findings.map(markdownOf)].join();
}

describe('the readers, under seeded fuzzing', () => {
  const batches = SAMPLE.filter(({ type }) => type === 'batch').map(({ sites, ...batch }) => ({
    ...batch,
    sites: sites?.map(({ id, location }) => ({ id, frames: [Object.values(location)] })),
  }));

  it('take any telemetry without a crash', () =>
    fc.assert(
      fc.asyncProperty(damage, fc.integer({ min: 1, max: 5000 }), async (changes, size) => {
        const session = new Session();
        const connection = new Connection(session.intake, 'token', () => {});
        const bytes = Buffer.from(hello('token') + damaged(batches, changes));
        for (let at = 0; at < bytes.length && connection.receive(bytes.subarray(at, at + size));)
          at += size;
        assert.match(await useAll(session), /streamscope: /);
      }),
      { seed: 8, numRuns: 500 },
    ));

  it('take any recording, or refuse it in words', () => {
    const file = join(scratch(), 'run.streamscope');
    return fc.assert(
      fc.asyncProperty(damage, async (changes) => {
        writeFileSync(file, damaged(SAMPLE, changes));
        const session = new Session();
        await replay(session, file, { roots: [ROOT], withMoments: true }).catch((error) =>
          assert.ok(error instanceof UserError, error.stack),
        );
        assert.match(await useAll(session), /streamscope: /);
      }),
      { seed: 8, numRuns: 500 },
    );
  });

  it('refuse a message that is too long or nested too deeply, and keep what came before', () => {
    for (const [text, reason] of [
      [' '.repeat(17 * 1024 * 1024), /more than 16777216 bytes/],
      [`${'['.repeat(1e6)}${']'.repeat(1e6)}\n`, /not valid|not JSON/],
    ]) {
      const session = new Session();
      const connection = new Connection(session.intake, 'token', () => {});
      assert.equal(
        connection.receive(Buffer.from(hello('token') + damaged(batches, []) + text)),
        false,
      );
      assert.match(session.snapshot().problems[0], reason);
      assert.equal(session.totals().live, 15);
    }
  });
});

describe("a program's text", () => {
  const text = '[click](command:workbench.action.quit) <img src=x> \u001b[2J ``` @team';
  const finding = {
    kind: 'stalled',
    summary: text,
    advice: text,
    evidence: [text],
    related: [],
    count: 1,
    location: { file: '/a.js', line: 1, column: 1 },
    excerpt: { firstLine: 1, lines: [text] },
  };
  const results = { findings: [finding], gaps: [{ message: text }], scope: '' };

  it('is no link, tag or fence in Markdown, no link in SARIF, and no escape in a terminal', () => {
    const [prose, code] = markdownOf(finding).split(/\n````text\n/);
    assert.doesNotMatch(prose, /(?<!\\)[[<@]/);
    assert.match(code, /``` @team\n````\n/);
    assert.doesNotMatch(
      JSON.parse(sarifReport(results)).runs[0].results[0].message.text,
      /(?<!\\)\[/,
    );
    assert.ok(!textReport(results, false).includes('\u001b'));
  });
});
