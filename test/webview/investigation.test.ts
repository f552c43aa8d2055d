import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { launchBrowser } from '../support/browser';
import { lineOf } from '../support/cli';
import { openInspector } from '../support/inspector';
import { until, untilEqual } from '../support/until';
import { workspace } from '../support/workspace';

const PROGRAM = `import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ReplaySubject, filter, interval, map } from 'rxjs';
import { StreamController } from 'streamscope';
import { MutableStateStream } from 'streamscope/state';
const prices = StreamController.broadcast();
const jobs = new StreamController({ label: 'jobs "<b>' });
let tick = 0;
setInterval(() => { prices.add(++tick); jobs.add({ id: tick, get secret() { console.log('getter ran'); } }); }, 50);
class Screen {
  constructor() {
    prices.stream
      .where((price) => price % 2 === 0)
      .map((price) => 'price ' + price)
      .listen(() => this, { label: 'screen' });
  }
  dispose() {}
}
const held = prices.stream.listen(null, { label: 'held' });
interval(50).pipe(filter((n) => n % 2 === 1), map((n) => [n])).subscribe();
const log = new ReplaySubject(); for (const n of [1, 2, 3, 4, 5, 6, 7]) log.next('line ' + n);
const sink = new Writable({ objectMode: true, highWaterMark: 1, write() {} }); for (const n of [1, 2, 3, 4]) sink.write({ n });
const cart = new MutableStateStream(0); cart.stream.listen(); cart.updateWithLock(function checkOut() { return new Promise(() => {}); }); cart.updateWithLock(() => {});
const actions = { visit: () => new Screen().dispose(), pause: () => held.pause(), resume: () => held.resume(), cancel: () => held.cancel() };
export const keptFromTheGarbageCollector = [log, sink, cart];
createInterface({ input: process.stdin }).on('line', (line) => actions[line]());
`;

describe('looking into a program, in Chromium', () => {
  let browser;
  let inspector;
  let page;
  let cwd;
  const node = (title: string) =>
    page.locator('.node', { has: page.locator('.title', { hasText: new RegExp(`^${title}$`) }) });
  const button = (name: string) => page.getByRole('button', { name }).first();
  const tell = (action: string) => inspector.command.child.stdin.write(`${action}\n`);
  const state = (title: string, text: string) =>
    node(title).locator('.state', { hasText: text }).waitFor();
  const exported = async (name: string) =>
    readFileSync(
      await (await Promise.all([page.waitForEvent('download'), button(name).click()]))[0].path(),
      'utf8',
    );

  before(async () => {
    browser = await launchBrowser();
    cwd = workspace({ 'main.mjs': PROGRAM });
    inspector = await openInspector(
      browser,
      ['run', '--open', '--record', 'run.streamscope', '--', 'node', 'main.mjs'],
      cwd,
    );
    ({ page } = inspector);
    await node('held').waitFor();
  });
  after(async () => {
    await inspector?.close();
    await browser?.close();
  });

  it('shows what was made between two marks, and still lives', async () => {
    await button('Mark').click();
    await page.locator('.checkpoint').waitFor();
    tell('visit\nvisit');
    await page.locator('.checkpoint', { hasText: '2 still live' }).waitFor();
    await button('Mark').click();
    await page.locator('.checkpoint').nth(1).waitFor();
    assert.deepEqual(await page.locator('.checkpoint').locator('li, p').allInnerTexts(), [
      `2 still live from listen main.mjs:${lineOf(PROGRAM, "label: 'screen'")} in Screen`,
      'Nothing that was made then still lives.',
    ]);
  });

  it('says why a subscription is alive, from its source to its owner', async () => {
    await state('screen', 'leaked');
    await node('screen').click();
    await page.locator('.chain').waitFor();
    const chain = (await page.locator('.chain li').allInnerTexts()).map((text) =>
      text.replace(/ \(.*\)/, ''),
    );
    assert.deepEqual(chain, [
      'Held by prices main.mjs:6',
      'through where main.mjs:13',
      'through map main.mjs:14',
      'to listen main.mjs:15',
      'which keeps Screen main.mjs:17',
    ]);
    assert.match(
      await page.locator('.why').innerText(),
      /dispose\(\) was called .* ago[^]*It is .* old\. \d+ events?, the last .* ago/,
    );
  });

  for (const [title, stages, last] of [
    ['screen', ['StreamController.broadcast', 'where', 'map'], /^"price \d*[02468]"$/],
    ['subscribe', ['interval', 'filter', 'map'], /^\[\d*[13579]\]$/],
  ]) {
    it(`shows the values that pass each operator of ${title}`, async () => {
      await node(title).click();
      await button('Show marbles').click();
      const rows = await until('the rows', async () => {
        const names = await page.locator('.stage-name').allTextContents();
        return stages.every((stage) => names.includes(stage)) && names;
      });
      assert.deepEqual(rows, stages);
      assert.match(
        await page.locator('.marble-line').last().locator('code').first().textContent(),
        last,
      );
    });
  }

  it('shows the ends of a buffer, and runs no getter', async () => {
    const inside = async (name: string) => {
      const row = page.locator('.buffers tr', { has: page.locator('strong', { hasText: name }) });
      await row.getByRole('button', { name: 'Look inside' }).click();
      await row.locator('code').first().waitFor();
      return row.locator('code').allTextContents();
    };
    assert.deepEqual((await inside('jobs')).slice(0, 2), [
      '{ id: 1, secret: (getter) }',
      '{ id: 2, secret: (getter) }',
    ]);
    assert.deepEqual(
      await inside('log'),
      [1, 2, 3, 5, 6, 7].map((n) => `"line ${n}"`),
    );
    assert.deepEqual(await inside('sink'), ['{ n: 2 }', '{ n: 3 }', '{ n: 4 }']);
    assert.equal(inspector.command.output.stdout, '');
  });

  it('records none of those values', () =>
    assert.doesNotMatch(
      readFileSync(join(cwd, 'run.streamscope'), 'utf8'),
      /price \d|secret: |"marbles"/,
    ));

  it('shows who holds a lock, and how many wait', () =>
    node('cart').getByText('locked by checkOut, 1 waiting').waitFor());

  it('says that a break needs a debugger', async () => {
    await button('Break on').click();
    await page.getByText('No debugger is attached').waitFor();
  });

  it('draws a lifeline, and shows an earlier moment when scrubbed back', async () => {
    for (const [action, shown] of [
      ['pause', 'paused'],
      ['resume', 'active'],
      ['cancel', 'cancelled'],
    ]) {
      tell(action);
      await state('held', shown);
      await page.waitForTimeout(700);
    }
    await node('held').click();
    const track = page.locator('.lifelines li', { hasText: 'held' }).locator('.track');
    const [, paused] = await until('the whole lifeline', async () =>
      /^listen at .*, pause at ([\d.]+) s, resume at .*, cancel at /.exec(
        await track.getAttribute('aria-label'),
      ),
    );
    const depth = async () =>
      Number(
        await page
          .locator('.buffers tr', { hasText: 'jobs' })
          .locator('.figure')
          .first()
          .textContent(),
      );
    const now = await depth();
    await page.getByRole('slider').fill(String(Math.round(Number(paused) * 10) * 100 + 600));
    await state('held', 'paused');
    assert.ok((await depth()) < now);
    await button('back to live').click();
    await state('held', 'cancelled');
  });

  it('filters by name, file, state and library', async () => {
    const titles = async () => (await page.locator('.node .title').allTextContents()).sort().join();
    const shows = (expected: string) => untilEqual(titles, expected);
    await page.getByRole('searchbox').fill('held');
    await shows('held,prices');
    await page.getByRole('searchbox').fill('other.ts');
    await shows('');
    await page.getByRole('searchbox').fill('main.mjs');
    await page.getByLabel('Filter by library').selectOption('rxjs');
    await shows('filter,interval,log,map,subscribe');
    await page.getByLabel('Filter by library').selectOption('');
    await page.getByLabel('Filter by state').selectOption('leaked');
    await shows('map,prices,screen,where');
    await page.getByLabel('Filter by state').selectOption('');
  });

  it("exports the graph and a finding, with the program's text as text", async () => {
    const texts = await page.evaluate(
      (svg) =>
        [...new DOMParser().parseFromString(svg, 'image/svg+xml').querySelectorAll('svg text')].map(
          ({ textContent }) => textContent,
        ),
      await exported('Export SVG'),
    );
    assert.ok(texts.includes('jobs "<b>') && texts.includes('where'));
    assert.match(
      await exported('Export Mermaid'),
      /flowchart LR[^]*n\d+ --> n\d+[^]*\["jobs #34;#60;b#62;<br>/,
    );
    assert.match(
      await exported('Export Markdown'),
      /^### outlived-owner at main\.mjs\\:15\n\nScreen was disposed[^]*> 15 \| +\.listen[^]*\*\*Fix:\*\*/,
    );
  });

  for (const [colorScheme, forcedColors, width] of [
    ['light', 'none', 1300],
    ['dark', 'none', 420],
    ['dark', 'active', 1300],
  ]) {
    it(`has no violation that axe finds, in ${forcedColors === 'active' ? 'high contrast' : colorScheme} at ${width} pixels`, async () => {
      await page.emulateMedia({ colorScheme, forcedColors });
      await page.setViewportSize({ width, height: 3000 });
      await node('screen').click();
      await page.locator('.chain').waitFor();
      const { violations } = await page.evaluate(`${axe.source}; axe.run({ preload: false })`);
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).slice(0, 2)}`),
        [],
      );
      assert.ok(await page.evaluate('document.documentElement.scrollWidth <= innerWidth'));
    });
  }
});
