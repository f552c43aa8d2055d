import assert from 'node:assert/strict';
import { launchBrowser } from '../support/browser';
import { streamscope } from '../support/cli';
import { openInspector } from '../support/inspector';
import { workspace } from '../support/workspace';

/** At the line `grow` on stdin its heap passes the limit, and at any other it ends. */
const PROGRAM = `const { EventEmitter } = require('node:events');
const bus = new EventEmitter().setMaxListeners(0);
const tenths = (count) => new Array(count * 12_500).fill(0.5);
class Small { data = tenths(1); constructor() { bus.on('tick', () => this); } dispose() {} }
class Large { data = tenths(3); constructor() { bus.on('tock', () => this); } dispose() {} }
for (let n = 0; n < 10; n++) for (const Owner of [Small, Large]) new Owner().dispose();
setInterval(() => [bus.emit('tick'), bus.emit('tock')], 50);
process.stdin.on('data', (line) => {
  if (!line.includes('grow')) process.exit();
  globalThis.ballast = Array.from({ length: 30 }, () => tenths(100));
  console.log('grown');
});
`;
const RUN = ['run', '--open', '--record', 'run', '--', 'node', 'main.cjs'];

describe('the button "Measure memory", in Chromium', function () {
  this.timeout(180_000);
  let browser;
  let inspector;
  let cwd;
  const button = () => inspector.page.getByRole('button', { name: 'Measure memory' });
  const sizes = async () => (await inspector.page.locator('.size').allInnerTexts()).join(', ');

  before(async () => {
    browser = await launchBrowser();
  });
  beforeEach(async () => {
    cwd = workspace({ 'main.cjs': PROGRAM });
    inspector = await openInspector(browser, RUN, cwd);
    inspector.page.setDefaultTimeout(0);
    await inspector.page.locator('.finding').nth(1).waitFor();
  });
  afterEach(() => inspector?.close());
  after(() => browser?.close());

  it('gives each finding its size and path, sorts by size, and a recording keeps that', async () => {
    const { page, command, faults } = inspector;
    assert.match(await page.locator('.measure').innerText(), /stops the program/);
    assert.equal(await sizes(), '');
    await button().click();
    await page.locator('.size').first().waitFor();
    assert.equal(await sizes(), 'keeps 3.0 MB, keeps 1.0 MB');
    const first = await page.locator('.finding').first().innerText();
    assert.match(first, /It is kept through bus → _events → tock → Large\./);

    command.child.stdin.write('end\n');
    await command.printed(/the watch has ended/);
    await button().waitFor({ state: 'detached' });
    const { stdout } = await streamscope(['report', 'run'], { cwd });
    assert.match(stdout, /would free 3\.0 MB[^]*would free 1\.0 MB/);
    assert.deepEqual(faults, []);
  });

  it('says why a heap above the limit is refused', async () => {
    const { page, command } = inspector;
    command.child.stdin.write('grow\n');
    await command.printed(/grown/);
    await button().click();
    assert.match(
      await page.getByRole('alert').innerText(),
      /main\.cjs was not measured\. Its heap has \d+ MB, and the limit is 256 MB/,
    );
    assert.equal(await sizes(), '');
  });
});
