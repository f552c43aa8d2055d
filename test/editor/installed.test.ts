import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageExtension, startEditor } from '../support/code-server';
import { exampleProject } from '../support/example-project';
import { until, untilEqual } from '../support/until';
import { ROOT } from '../support/workspace';

describe('the packaged extension, used with keys and clicks', function () {
  this.timeout(120_000);
  // Lint is off, so that each squiggle here is a run's.
  let editor;
  const liveInGraph = async () =>
    Number(
      await editor
        .inspector()
        .locator('.node.listener', { hasText: 'listen' })
        .locator('.badge')
        .first()
        .textContent(),
    );
  const stopDebugging = async () => {
    await editor.command('Debug: Stop');
    await editor.page.locator('.statusbar-item', { hasText: 'ended' }).waitFor();
  };

  before(async () => {
    editor = await startEditor(
      exampleProject({ 'view.dart': readFileSync(join(ROOT, 'examples/dart/bug.dart'), 'utf8') }),
      { vsix: packageExtension(), settings: { 'streamscope.lint': false } },
    );
  });
  after(() => editor?.stop());

  it('offers a demo in the sidebar before anything has run', async () => {
    await editor.open('ticker.mjs');
    await editor.page.locator('.activitybar [aria-label^="Streamscope"]').first().click();
    await editor.page.getByRole('button', { name: 'Run a Leaking Demo' }).waitFor();
  });

  it('squiggles the listen line after F5, while the graph moves', async () => {
    await editor.showInspector();
    await editor.page.keyboard.press('F5');
    assert.match(
      await until('a squiggle', async () => (await editor.squiggledLines()).at(-1)),
      /^\.listen\(/,
    );
    const before = await liveInGraph();
    await until('the graph to move', async () => (await liveInGraph()) > before);
  });

  it('shows the live count inline, in the tree and in the status bar', async () => {
    const { page } = editor;
    await until('the inline count', () =>
      page.evaluate(
        "[...document.querySelectorAll('.view-line span')].some((span) => /▲ \\d+ live/.test(getComputedStyle(span, '::after').content))",
      ),
    );
    await page.getByRole('treeitem', { name: /listen.*\d+ leaked/s }).waitFor();
    await page.locator('.statusbar-item', { hasText: /\d+ live · 1 finding \(proven\)/ }).waitFor();
    await page.getByRole('treeitem', { name: /Certainty: proven/ }).waitFor();
  });

  it('goes to the source line at a click on a node', async () => {
    await editor.inspector().locator('.node.source', { hasText: 'prices' }).click();
    await editor.page.locator('.statusbar-item', { hasText: 'Ln 5, Col 33' }).waitFor();
  });

  it("breaks on the next listen of a chosen stream, with the user's frame in view", async () => {
    await editor.inspector().getByRole('button', { name: 'Break on' }).click();
    await editor.page.locator('.statusbar-item', { hasText: 'Ln 13, Col 8' }).waitFor();
    await editor.page.locator('.tab', { hasText: '.cjs' }).waitFor({ state: 'detached' });
    await editor.page.screenshot({ path: join(ROOT, '.test-output/break.png') });
    await editor.command('Debug: Continue');
  });

  it('comes back whole after being hidden, and after being reloaded', async () => {
    await stopDebugging();
    await editor.inspector().locator('.status.ended').waitFor();
    const content = () => editor.inspector().locator('main').innerText();
    // What the page asks for comes after the snapshot. Its last answer is from the very end of the run.
    const before = await until('the last answers', async () => {
      const earlier = await content();
      await editor.page.waitForTimeout(2000);
      return earlier === (await content()) && earlier;
    });
    assert.match(before, /Subscriptions\s+\d+ leaked/);

    await editor.command('Streamscope: Show Inspector');
    await editor.command('File: New Untitled Text File');
    await editor.page.locator('iframe.webview').waitFor({ state: 'hidden' });
    await editor.command('View: Close Editor');
    await untilEqual(content, before);

    await editor
      .inspector()
      .locator('body')
      .evaluate((body) => body.setAttribute('data-old', ''));
    await editor.command('Developer: Reload Webviews');
    await editor.inspector().locator('body:not([data-old]) .details').waitFor();
    await untilEqual(content, before);
  });

  it('shows nothing wrong with the fixed example', async () => {
    await editor.page.locator('.view-lines').first().click();
    await editor.open('fixed.mjs');
    await editor.page.keyboard.press('F5');
    await editor.inspector().locator('.program', { hasText: 'fixed.mjs' }).waitFor();
    await editor
      .inspector()
      .locator('.totals', { hasText: /live of [2-9]\d/ })
      .waitFor();
    assert.match(
      await editor.inspector().locator('section').first().innerText(),
      /Nothing wrong so far/,
    );
    assert.deepEqual(await editor.squiggledLines(), []);
    await stopDebugging();
  });

  it('squiggles the listen line of a Dart file that it runs, while the graph moves', async () => {
    await editor.open('view.dart');
    await editor.command('Streamscope: Run Current File');
    assert.match(
      await until('a squiggle', async () => (await editor.squiggledLines()).at(-1)),
      /^prices\.stream\.map/,
    );
    const before = await liveInGraph();
    await until('the graph to move', async () => (await liveInGraph()) > before);
    await editor.page.screenshot({ path: join(ROOT, '.test-output/dart.png') });
  });
});
