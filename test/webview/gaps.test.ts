import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { LAST_LINE } from '../../src/recording/recorder';
import { MadeUpRun } from '../findings/batches';
import { launchBrowser } from '../support/browser';
import { openInspector } from '../support/inspector';
import { workspace } from '../support/workspace';

describe('gaps and certainty in the inspector, in Chromium', () => {
  let browser;
  let inspector;
  before(async () => {
    browser = await launchBrowser();
  });
  afterEach(() => inspector?.close());
  after(() => browser?.close());

  async function open(events: object[], lastLine = LAST_LINE) {
    const lines = [{ streamscopeRecording: 2 }, ...events].map((each) => JSON.stringify(each));
    const cwd = workspace({ 'run.streamscope': [...lines, lastLine].join('\n') });
    inspector = await openInspector(browser, ['open', 'run.streamscope'], cwd);
    return inspector.page;
  }

  it('says once that a recording was cut, and not that nothing is wrong', async () => {
    const run = new MadeUpRun();
    run.subscribe(run.stream(), { site: run.site(5) });
    const page = await open(run.events, '{"type":"ba');
    await page.locator('.gaps', { hasText: 'was cut off' }).waitFor();
    const text = await page.locator('main').innerText();
    assert.equal(text.match(/was cut off/g).length, 1);
    assert.doesNotMatch(text, /Nothing wrong/);
  });

  it('shows a gap as text, where no program was watched at all', async () => {
    const page = await open([{ type: 'gap', message: '<b>ng</b> was not watched.' }]);
    assert.match(await page.locator('.gaps').innerText(), /^<b>ng<\/b> was not watched\./);
    assert.equal(await page.locator('.welcome').count(), 0);
  });

  it('marks a finding as proven, and exports it with the gaps', async () => {
    const run = new MadeUpRun();
    run.subscribe(run.stream(), { site: run.site(5, { use: 'awaited' }), waits: 'done' });
    const page = await open(run.exit('drained').send({ dropped: 2 }).events);
    assert.equal(await page.locator('.finding .certainty').innerText(), 'proven');
    const download = page.waitForEvent('download');
    await page.getByRole('button', { name: 'Export report' }).click();
    const report = readFileSync(await (await download).path(), 'utf8');
    assert.match(report, /1 finding, 1 gap[^]*proven[^]*lost 2 records/);
  });
});
