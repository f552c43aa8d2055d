import assert from 'node:assert/strict';
import { launchBrowser } from '../support/browser';
import { openInspector } from '../support/inspector';
import { until } from '../support/until';
import { workspace } from '../support/workspace';

/** It ends at a line on stdin, with one last event. */
const PROGRAM = `import { StreamController } from 'streamscope';
const prices = StreamController.broadcast({ sync: true });
prices.stream.listen(null, { label: 'steady' });
process.stdin.once('data', () => { prices.add(1); process.exit(); });
`;

describe('the inspector of a program that ends, in Chromium', () => {
  let browser;
  let inspector;
  before(async () => {
    browser = await launchBrowser();
    inspector = await openInspector(
      browser,
      ['run', '--open', '--', 'node', 'main.mjs'],
      workspace({ 'main.mjs': PROGRAM }),
    );
  });
  after(async () => {
    await inspector?.close();
    await browser?.close();
  });

  it('says why a subscription was alive at the very end, as a reloaded page does', async () => {
    const { page, command } = inspector;
    const why = () => page.locator('.why').innerText();
    await page.locator('.node.listener', { hasText: 'steady' }).click();
    const first = await why();
    // Just after a refresh, so that the next one is not due when the program ends.
    await page.waitForFunction((text) => document.querySelector('.why').innerText !== text, first);
    command.child.stdin.write('\n');
    await page.locator('.status.ended').waitFor();
    await until(
      'the last event',
      async () => /1 event, the last 0 ms ago/.test(await why()),
      10_000,
    );
    const before = await why();
    await page.reload();
    assert.equal(await why(), before);
  });
});
