import assert from 'node:assert/strict';
import { launchBrowser } from '../support/browser';
import { openInspector } from '../support/inspector';
import { until } from '../support/until';
import { workspace } from '../support/workspace';

const PROGRAM = `import { Stream, StreamController } from 'streamscope';
process.on('uncaughtException', () => {});
const prices = StreamController.broadcast();
const jobs = new StreamController({ label: '<img src=x onerror=alert(1)>' });
const paused = prices.stream.listen(null, { label: 'held' });
paused.pause();
const brief = prices.stream.listen(null, { label: 'brief' });
setTimeout(() => brief.cancel(), 300);
Stream.periodic(100).take(3).listen(null, { label: 'finite' });
prices.stream.where(Boolean).listen(null, { label: 'steady' });
Stream.value(1).map(function parse() { throw new RangeError('<b>bad</b> price', { cause: new Error('feed down') }); }).skip(0).listen();
setInterval(() => {
  prices.stream.map(String).listen(null, { label: 'piling' });
  for (let i = 0; i < 50; i++) jobs.add(i);
}, 20);
`;

describe('the inspector, in Chromium', () => {
  let browser;
  let inspector;
  let page;
  const node = (title: string) =>
    page.locator('.node', { has: page.locator('.title', { hasText: title }) });

  before(async () => {
    browser = await launchBrowser();
    inspector = await openInspector(
      browser,
      ['run', '--open', '--', 'node', 'main.mjs'],
      workspace({ 'main.mjs': PROGRAM }),
    );
    ({ page } = inspector);
    await until('three findings', async () => (await page.locator('.finding').count()) === 3);
  });
  after(async () => {
    await inspector?.close();
    await browser?.close();
  });

  it('opens on the findings, worst first', async () => {
    assert.deepEqual(await page.locator('.finding .kind').allTextContents(), [
      'uncaught-error',
      'buffer-growth',
      'pile-up',
    ]);
    assert.equal(await page.locator('section').first().getAttribute('aria-label'), 'Findings');
  });

  it('names each state in words', async () => {
    for (const [title, state] of Object.entries({
      held: 'paused',
      brief: 'cancelled',
      finite: 'done',
      steady: 'active',
      piling: 'leaked',
    })) {
      assert.match(await node(title).locator('.state').textContent(), new RegExp(state));
    }
  });

  it('holds the layout still while the numbers change', async () => {
    const places = () =>
      page
        .locator('.node')
        .evaluateAll((nodes) => nodes.map(({ style }) => [style.left, style.top]));
    const [before, count] = [await places(), await node('piling').locator('.badge').textContent()];
    await until(
      'a new count',
      async () => (await node('piling').locator('.badge').textContent()) !== count,
    );
    assert.deepEqual(await places(), before);
  });

  it("draws a buffer's depth over time, with its peak", async () => {
    const row = page.locator('tr.growing');
    const [now, peak] = (await row.locator('.figure').allTextContents()).map((text) =>
      Number(text.replaceAll(',', '')),
    );
    assert.ok(now >= 100 && peak === now);
    assert.ok((await row.locator('path.line').getAttribute('d')).split('V').length > 4);
  });

  it("shows an error's type, message, stack, cause and stages", async () => {
    const card = page.locator('.card.error');
    assert.deepEqual(await card.locator('.summary').allTextContents(), [
      'RangeError: <b>bad</b> price',
      'Caused by Error: feed down',
    ]);
    assert.match(
      await card.locator('.stack a').first().getAttribute('href'),
      /^vscode:\/\/file\/.*main\.mjs:11:/,
    );
    assert.deepEqual(await card.locator('.way li').allTextContents(), ['map', 'skip', 'listener']);
  });

  it('opens a node by keyboard, and keeps it open through a reload', async () => {
    await node('steady').focus();
    await page.keyboard.press('Enter');
    await page.reload();
    assert.match(await page.locator('.details .here').textContent(), /label: 'steady'/);
  });

  it("keeps a program's text as text, and breaks no content security policy", async () => {
    assert.equal(await page.locator('img, p b').count(), 0);
    assert.equal(await node('<img src=x').count(), 1);
    assert.deepEqual(inspector.faults, []);
  });

  it('runs no script that is put into the page', async () => {
    const ran = await page.evaluate(
      "document.body.append(Object.assign(document.createElement('script'), { textContent: 'window.ran = true' })), window.ran",
    );
    assert.equal(ran, undefined);
  });
});
