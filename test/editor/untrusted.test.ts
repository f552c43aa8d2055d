import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packageExtension, startEditor } from '../support/code-server';
import { exampleProject } from '../support/example-project';
import { until } from '../support/until';
import { ROOT } from '../support/workspace';

describe('the packaged extension, in an untrusted workspace', function () {
  this.timeout(120_000);
  let editor;

  before(async () => {
    const recording = readFileSync(
      join(ROOT, 'test/recordings/version-1.streamscope'),
      'utf8',
    ).replaceAll('"TickerView"', '"[x](command:workbench.action.quit)<img>"');
    const project = exampleProject({
      'ci.streamscope': recording,
      'src/ticker.mjs': readFileSync(
        join(ROOT, 'examples/listener-never-cancelled/bug.mjs'),
        'utf8',
      ),
    });
    editor = await startEditor(project, {
      vsix: packageExtension(),
      trusted: false,
      settings: { 'security.workspace.trust.startupPrompt': 'never' },
    });
    await editor.page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
  });
  after(() => editor?.stop());

  it('lints', async () => {
    await editor.open('fixed.mjs');
    await editor.open('src/ticker.mjs');
    assert.match(
      await until('a squiggle', async () => (await editor.squiggledLines())[0]),
      /^\.listen\(/,
    );
  });

  it('opens a recording by double-click, with its text as text, and leads to the file where it is here', async () => {
    await editor.command('View: Close All Editors');
    await editor.page.getByRole('treeitem', { name: 'ci.streamscope' }).dblclick();
    const finding = editor.inspector().locator('.finding');
    assert.match(
      await finding.locator('.summary').textContent(),
      /^\[x\]\(command:workbench\.action\.quit\)<img> was disposed/,
    );
    await finding.getByRole('button', { name: 'ticker.mjs:13' }).click();
    await editor.page.locator('.statusbar-item', { hasText: 'Ln 13, Col 8' }).waitFor();
  });

  it('runs nothing', async () => {
    await editor.showInspector();
    await editor.inspector().getByRole('button', { name: 'Run a leaking demo' }).click();
    await editor.page
      .getByText('Streamscope runs programs only in a trusted workspace.')
      .first()
      .waitFor();
  });
});
