// Makes the pictures in docs/images, from the packaged extension in a real editor.
import { join } from 'node:path';
import { startEditor } from '../test/support/code-server';
import { exampleProject } from '../test/support/example-project';
import { ROOT } from '../test/support/workspace';

async function main(): Promise<void> {
  const editor = await startEditor(exampleProject(), {
    vsix: join(ROOT, 'streamscope.vsix'),
    settings: { 'window.title': 'Streamscope', 'debug.toolBarLocation': 'commandCenter' },
  });
  try {
    const { page } = editor;
    await page.setViewportSize({ width: 1600, height: 900 });
    await editor.open('ticker.mjs');
    await page.locator('.activitybar [aria-label^="Streamscope"]').first().click();
    await editor.showInspector();
    await page.keyboard.press('F5');
    await editor.inspector().locator('.finding').waitFor();
    await page.waitForTimeout(3000);
    await page.screenshot({ path: join(ROOT, 'docs/images/editor.png') });
    await editor.inspector().locator('.node.listener', { hasText: 'listen' }).first().click();
    await editor.inspector().locator('.chain').waitFor();
    await editor
      .inspector()
      .locator('.why')
      .screenshot({ path: join(ROOT, 'docs/images/why-alive.png') });
  } finally {
    await editor.stop();
  }
}

main();
