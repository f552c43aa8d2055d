import assert from 'node:assert/strict';
import { readFileSync, readdirSync, writeFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { RECORDING_VERSION } from '../../src/recording/recorder';
import { launchBrowser } from '../support/browser';
import { streamscope } from '../support/cli';
import { openInspector } from '../support/inspector';
import { ROOT, workspace } from '../support/workspace';

const example = (name: string) => readFileSync(join(ROOT, 'examples', name, 'bug.mjs'), 'utf8');
const SAMPLES = join(ROOT, 'test/recordings');
const SAMPLE = readFileSync(join(SAMPLES, 'version-1.streamscope'), 'utf8');
const reportOf = (text: string, ...args: string[]) =>
  streamscope(['report', ...args, 'run.streamscope'], {
    cwd: workspace({ 'run.streamscope': text }),
  });

describe('recordings', () => {
  for (const name of readdirSync(join(ROOT, 'examples')).filter((each) => each !== 'dart')) {
    it(`give the same report as the live run of ${name}`, async () => {
      const cwd = workspace({ 'main.mjs': example(name) });
      await streamscope(
        [
          'run',
          '--report',
          'live.json',
          '--record',
          'run.streamscope',
          '--',
          'node',
          'main.mjs',
          '1',
        ],
        { cwd },
      );
      const { code, stdout, stderr } = await streamscope(
        ['report', '--format', 'json', 'run.streamscope'],
        { cwd },
      );
      assert.deepEqual(
        [code, stderr, stdout],
        [1, '', readFileSync(join(cwd, 'live.json'), 'utf8')],
      );
    });
  }

  it('have a sample of each version, which opens whole where the paths differ', async () => {
    for (let version = 1; version <= RECORDING_VERSION; version++) {
      const cwd = workspace({ 'src/ticker.mjs': '' });
      const { stdout, stderr } = await streamscope(
        ['report', '--format', 'json', join(SAMPLES, `version-${version}.streamscope`)],
        { cwd },
      );
      const {
        findings: [finding],
        totals,
      } = JSON.parse(stdout);
      assert.deepEqual(
        [stderr, finding.kind, finding.location, totals.live],
        ['', 'outlived-owner', { file: join(cwd, 'src/ticker.mjs'), line: 13, column: 8 }, 15],
      );
    }
  });

  it('open after a checkout that changed their line ends', async () =>
    assert.equal(
      (await reportOf(`\uFEFF${SAMPLE.replaceAll('\n', '\r\n')}`)).stdout,
      (await reportOf(SAMPLE)).stdout,
    ));

  it('are whole without their last line end', async () =>
    assert.equal((await reportOf(SAMPLE.trimEnd())).stderr, ''));

  it('open up to a cut or a damaged line, and say so', async () => {
    const cut = await reportOf(SAMPLE.slice(0, -400));
    assert.match(cut.stderr + cut.stdout, /was cut off[^]*outlived-owner/);
    const damaged = await reportOf(SAMPLE.replace(/\n[^\n]*\n[^\n]*\n$/, '\n{"type":"batch"}\n'));
    assert.match(damaged.stderr + damaged.stdout, /damaged at line \d+[^]*outlived-owner/);
  });

  it('are refused when they are foreign, newer or missing', async () => {
    const outcomes = await Promise.all([
      reportOf(''),
      reportOf('{"a":1}\n'),
      reportOf('\0'.repeat(1e6)),
      reportOf('{"streamscopeRecording":99}\n'),
      streamscope(['report', 'missing']),
    ]);
    assert.deepEqual(
      outcomes.map(({ code, stderr }) => [
        code,
        /not a Streamscope recording|newer Streamscope|Cannot read/.exec(stderr)?.[0],
      ]),
      [
        'not a Streamscope recording',
        'not a Streamscope recording',
        'not a Streamscope recording',
        'newer Streamscope',
        'Cannot read',
      ].map((text) => [2, text]),
    );
  });

  it('are refused past 1 GB', async () => {
    const file = join(workspace({ 'run.streamscope': SAMPLE }), 'run.streamscope');
    truncateSync(file, 2 ** 30 + 1);
    const { code, stderr } = await streamscope(['report', file]);
    assert.deepEqual([code, /larger than 1 GB/.test(stderr)], [2, true]);
  });

  it('are left as they were by a command that does not start', async () => {
    const cwd = workspace({ 'run.streamscope': SAMPLE });
    await streamscope(['run', '--record', 'run.streamscope', '--', 'no-such-command'], { cwd });
    assert.equal(readFileSync(join(cwd, 'run.streamscope'), 'utf8'), SAMPLE);
  });

  it('open in a browser, and can be scrubbed back', async () => {
    const browser = await launchBrowser();
    const { page, close } = await openInspector(
      browser,
      ['open', join(SAMPLES, 'version-1.streamscope')],
      ROOT,
    );
    try {
      await page.locator('.finding', { hasText: 'TickerView was disposed' }).waitFor();
      await page.getByRole('slider').fill('400');
      await page.locator('.node.listener.active .badge', { hasText: /^[1-5]$/ }).waitFor();
    } finally {
      await close();
      await browser.close();
    }
  });

  it('--check passes on the findings of a baseline, after their lines have moved', async () => {
    const cwd = workspace({ 'main.mjs': example('controller-never-closed') });
    const check = async (...args: string[]) =>
      (
        await streamscope(
          ['run', '--check', '--baseline', 'base.json', ...args, '--', 'node', 'main.mjs'],
          { cwd },
        )
      ).code;
    await check('--update-baseline');
    writeFileSync(join(cwd, 'main.mjs'), `\n\n${example('controller-never-closed')}`);
    assert.equal(await check(), 0);
    writeFileSync(
      join(cwd, 'main.mjs'),
      `${example('controller-never-closed')}(async () => { await readRows().last; })();`,
    );
    assert.equal(await check(), 1);
  });
});
