import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchBrowser } from '../support/browser';
import { lineOf } from '../support/cli';
import { openInspector } from '../support/inspector';
import { until, untilEqual } from '../support/until';
import { ROOT, workspace } from '../support/workspace';

const LONG_NAME = 'W'.repeat(60);
const MANY_LINES = Array.from({ length: 40 }, () => "bus.on('tick', () => {});").join('\n');
const PROGRAM = `import { fork } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import { Subject, concatMap, filter, map, takeUntil, timer } from 'rxjs';
const shutdown$ = new Subject();
const prices$ = new Subject();
const ids$ = new Subject();
const news$ = new Subject();
const ${LONG_NAME} = new Subject(); ${LONG_NAME}.subscribe();
const bus = new EventEmitter().setMaxListeners(0);
prices$.pipe(filter((price) => price > 0), map((price) => price * 10), takeUntil(shutdown$)).subscribe();
ids$.pipe(concatMap((id) => timer(300).pipe(map(() => new Map([['user', id]]))))).subscribe();
for (const n of [1, 2, 3]) news$.pipe(map(() => 'reader ' + n)).subscribe();
class Dialog {
  constructor() { bus.on('resize', () => this); }
  dispose() {}
}
class Toolbar {
  constructor() { bus.on('scroll', () => this); }
  dispose() {}
}
new Toolbar();
process.on('uncaughtException', () => {});
function fail(error) { const failing = new Subject(); failing.subscribe(); failing.error(error); }
const actions = {
  price: () => prices$.next(4),
  burst: () => { for (let n = 1; n <= 100; n++) prices$.next(n); },
  ids: () => [1, 2].forEach((id) => ids$.next(id)),
  news: () => news$.next(),
  leak: () => [new Dialog(), new Dialog()].forEach((each) => each.dispose()),
  errors() {
    for (const cause of ['timeout', 'refused']) fail(new Error('fetch failed', { cause: new Error(cause) }));
    fail(new AggregateError([new TypeError('first'), new RangeError('second')], 'all failed'));
  },
  fork: () => fork('child.mjs'),
  many() {
${MANY_LINES}
  },
};
createInterface({ input: process.stdin }).on('line', (line) => actions[line]());
`;
const CHILD = "process.on('disconnect', () => process.exit());";

describe("the inspector's picture of a program, in Chromium", () => {
  let browser;
  let inspector;
  let page;
  const tell = (action: string) => inspector.command.child.stdin.write(`${action}\n`);
  const button = (name: string | RegExp) => page.getByRole('button', { name }).first();
  const textsOf = (selector: string) => page.locator(selector).allInnerTexts();
  const shows = (selector: string, expected: string[]) =>
    untilEqual(async () => (await textsOf(selector)).join('\n'), expected.join('\n'));
  const listener = (code: string) =>
    page.locator('.node.listener', { hasText: new RegExp(`:${lineOf(PROGRAM, code)}\\D`) });
  async function trace(code: string) {
    await listener(code).click();
    await button('Show marbles').click();
    await button('Stop marbles').waitFor();
  }
  async function shoot(name: string) {
    for (const colorScheme of ['dark', 'light']) {
      await page.emulateMedia({ colorScheme });
      const path = join(ROOT, `.test-output/${name}-${colorScheme}.png`);
      await page.screenshot({ path, fullPage: true });
    }
  }

  before(async () => {
    browser = await launchBrowser();
    const cwd = workspace({ 'main.mjs': PROGRAM, 'child.mjs': CHILD });
    inspector = await openInspector(browser, ['run', '--open', '--', 'node', 'main.mjs'], cwd);
    ({ page } = inspector);
  });
  after(async () => {
    await inspector?.close();
    await browser?.close();
  });

  it('follows a chain with takeUntil from its source, and says where the notifier joins', async () => {
    await listener('prices$.pipe').click();
    await shows('.chain li', [
      'Held by prices$ (Subject, made at the top level) main.mjs:6',
      'through filter main.mjs:11',
      'through map main.mjs:11',
      'through takeUntil (which shutdown$ joins) main.mjs:11',
      'to subscribe (active) main.mjs:11',
    ]);
  });

  it('has a row of marbles for each operator, and accounts for every value of a burst', async () => {
    await trace('prices$.pipe');
    tell('price');
    await shows('.stage-name', ['Subject', 'filter', 'map', 'takeUntil']);
    await shows('.marble code', ['4', '4', '40', '40']);
    tell('burst');
    await untilEqual(async () => {
      const [kept] = await textsOf('[aria-label=Marbles] h2 .badge');
      const [, omitted] = /(\d+) values left out/.exec(await textsOf('.marble-note')) ?? [];
      return Number(kept) + Number(omitted);
    }, 404);
  });

  it('draws a delayed value where it happened, and shows what a Map holds', async () => {
    await trace('ids$.pipe');
    tell('ids');
    const results = ['Map(1) { "user" => 1 }', 'Map(1) { "user" => 2 }'];
    await shows('.marbles li:nth-child(2) code', results);
    const marbles = await page.locator('.marble').evaluateAll((all) =>
      all.map(({ title, style }) => ({
        time: Number(/at ([\d,]+) ms$/.exec(title)[1].replaceAll(',', '')),
        left: parseFloat(style.left),
      })),
    );
    const [input, first, second] = [marbles[0], ...marbles.slice(-2)];
    const share = (first.time - input.time) / (second.time - input.time);
    assert.deepEqual([input.left, second.left], [0, 100]);
    assert.ok(first.time - input.time >= 290 && Math.abs(first.left - share * 100) < 0.1);
    await page.locator('.marble').last().click();
    await shows('.marble-values code', results.slice(1));
  });

  it('lists what each owner holds, the ended ones first', async () => {
    tell('leak');
    await shows('.owner li', [
      "2 × on 'resize' main.mjs:15 ▲ in a finding",
      "1 × on 'scroll' main.mjs:19",
    ]);
    assert.deepEqual(await textsOf('.owner h3'), ['Dialog', 'Toolbar']);
    await shoot('marbles-and-owners');
  });

  it('shows the marbles of the subscription that the picker names', async () => {
    await trace('news$.pipe');
    tell('news');
    await shows('.marbles li:nth-child(2) code', ['"reader 1"']);
    await page.getByLabel('Subscription', { exact: true }).selectOption({ index: 1 });
    await page.getByText('No value has passed yet').waitFor();
    tell('news');
    await shows('.marbles li:nth-child(2) code', ['"reader 2"']);
  });

  it('shows the header and the findings of the moment that is scrubbed back to', async () => {
    const now = await textsOf('.totals');
    await page.getByRole('slider').fill('0');
    await page.getByText('Nothing had been found in this program by 0 ms').waitFor();
    assert.notDeepEqual(await textsOf('.totals'), now);
    await button('back to live').click();
    await page.locator('.finding').waitFor();
  });

  it("tells errors apart by their causes, and lists an AggregateError's own", async () => {
    tell('errors');
    await shows('.card.error :is(.summary, .inner-errors li)', [
      'Error: fetch failed',
      'Caused by Error: timeout',
      'Error: fetch failed',
      'Caused by Error: refused',
      'AggregateError: all failed',
      'TypeError: first',
      'RangeError: second',
    ]);
  });

  it('keeps each text of an exported SVG inside its box', async () => {
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      button('Export SVG').click(),
    ]);
    const picture = await browser.newPage();
    await picture.setContent(readFileSync(await download.path(), 'utf8'));
    const { width } = await picture.locator('text', { hasText: /^W+…$/ }).boundingBox();
    assert.ok(width > 140 && width < 178, `It is ${width} pixels wide.`);
    await picture.close();
  });

  it("finds nothing by the name of the project's own folder", async () => {
    await page.getByRole('searchbox').fill('streamscope');
    await shows('.node', []);
    await page.getByRole('searchbox').fill('');
  });

  it('marks every running program, and can show and search every surviving line', async () => {
    tell('fork');
    const picker = page.getByLabel('Program');
    await picker.waitFor();
    await button('Mark').click();
    await page.locator('.checkpoint').waitFor();
    tell('many');
    await button('Show more lines (10 left)').click();
    await untilEqual(() => page.locator('.checkpoint li').count(), 40);
    const last = `main.mjs:${lineOf(PROGRAM, 'many()') + 40}`;
    await page.getByRole('searchbox').fill(last);
    await shows('.checkpoint li', [`1 still live from on ${last}`]);
    await picker.selectOption({ index: 1 });
    await shows('.checkpoint p', ['Nothing that was made then still lives.']);
  });

  it('loads anew for the address of a new run on the same port', async () => {
    assert.deepEqual(inspector.faults, []);
    await page.goto(inspector.url.replace(/#.*/, '#another'));
    await until('the old run to go', async () => (await page.locator('.totals').count()) === 0);
  });
});
