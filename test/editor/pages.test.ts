import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium as playwright } from 'playwright-core';
import { BROWSER_FLAGS, chromium } from '../../scripts/tools.mjs';
import { packageExtension, startEditor } from '../support/code-server';
import { copyOfApp, serveApp } from '../support/pages';
import { freePort } from '../support/port';
import { until } from '../support/until';
import { ROOT } from '../support/workspace';

describe('an Angular app in the packaged extension', function () {
  this.timeout(300_000);
  let editor;
  let server;
  let folder: string;
  let port: number;

  const status = (text: RegExp | string) =>
    editor.page.locator('.statusbar-item', { hasText: text });
  const screenshot = (name: string) =>
    editor.page.screenshot({ path: join(ROOT, `.test-output/${name}.png`) });

  /** The test plays the user in the watched browser, through its debugging port. */
  async function joinAsUser() {
    const connect = () => playwright.connectOverCDP(`http://127.0.0.1:${port}`).catch(() => false);
    await status(/\d+ live/).waitFor({ timeout: 120_000 });
    const browser = await until('the browser', connect);
    const app = await until('the app', () =>
      browser
        .contexts()[0]
        .pages()
        .find((page) => page.url().startsWith(server.url)),
    );
    return { browser, app };
  }

  async function visit(app, view: string) {
    await app.getByRole('link', { name: view }).click();
    await app.locator(`shop-${view}`).waitFor();
    // A service is tied to its view at the agent's next look, which comes each 100 ms.
    await app.waitForTimeout(250);
    await app.goBack();
    await app.locator(`shop-${view}`).waitFor({ state: 'detached' });
    await app.waitForTimeout(100);
  }

  before(async () => {
    folder = copyOfApp('angular');
    port = await freePort();
    server = await serveApp(folder, ['ng', 'serve']);
    const flags = [...BROWSER_FLAGS, '--headless', '--no-sandbox'];
    const configuration = {
      type: 'chrome',
      request: 'launch',
      name: 'Shop',
      url: server.url,
      port,
      runtimeExecutable: chromium(),
      runtimeArgs: flags,
      browserLaunchLocation: 'workspace',
      timeout: 120_000,
    };
    mkdirSync(join(folder, '.vscode'));
    writeFileSync(
      join(folder, '.vscode/launch.json'),
      JSON.stringify({ configurations: [configuration] }),
    );
    // Lint is off, so that each squiggle here is a run's.
    const settings = { 'streamscope.lint': false };
    const machineSettings = {
      'streamscope.browser': chromium(),
      'streamscope.browserFlags': [...flags, `--remote-debugging-port=${port}`],
    };
    editor = await startEditor(folder, { vsix: packageExtension(), settings, machineSettings });
    await editor.open('src/ticker.ts');
  });
  afterEach(async function () {
    if (this.currentTest?.isFailed()) await screenshot('angular-failed');
  });
  after(async () => {
    await editor?.stop();
    await server?.stop();
  });

  it('is watched with F5, stops at a breakpoint on a marked line, and gets its squiggle', async () => {
    const { page } = editor;
    await page.locator('.view-line', { hasText: 'latest.subscribe' }).click();
    await page.keyboard.press('F9');
    await page.keyboard.press('F5');
    const { browser, app } = await joinAsUser();

    const visiting = visit(app, 'ticker');
    await page
      .locator('.monaco-editor[data-uri$="/ticker.ts"] .debug-top-stack-frame-line')
      .waitFor();
    await status('Ln 10,').waitFor();
    await editor.command('Remove All Breakpoints');
    await editor.command('Debug: Continue');
    await visiting;
    await visit(app, 'ticker');

    const [line] = await until('a squiggle', async () => {
      const lines = await editor.squiggledLines();
      return lines.length > 0 && lines;
    });
    assert.match(line, /^this\.prices\.latest\.subscribe/);
    await editor.showInspector();
    await editor.inspector().locator('.node', { hasText: 'latest' }).first().waitFor();
    await screenshot('angular');
    await browser.close();
    await page.keyboard.press('Shift+F5');
    await status('ended · 1 finding (proven)').waitFor();
  });

  it('offers a fix that compiles, after which "Watch a Page" no longer finds that leak', async () => {
    const { page } = editor;
    await page
      .locator('.view-line span', { hasText: /^subscribe$/ })
      .last()
      .click();
    await editor.command('Quick Fix...');
    await page
      .locator('.action-widget .monaco-list-row', { hasText: 'takeUntilDestroyed' })
      .first()
      .waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.view-line', { hasText: 'takeUntilDestroyed(' }).waitFor();
    await page.keyboard.press('Control+S');
    const built = async () => (await fetch(`${server.url}main.js`)).text();
    await until(
      'the fix to compile',
      async () => /latest\.pipe\(takeUntilDestroyed/.test(await built()),
      120_000,
    );
    assert.match(readFileSync(join(folder, 'src/ticker.ts'), 'utf8'), /takeUntilDestroyed/);

    await editor.command('Streamscope: Watch a Page');
    await page.locator('.quick-input-message', { hasText: 'address of your app' }).waitFor();
    await page.locator('.quick-input-box input').fill(server.url);
    await page.keyboard.press('Enter');
    await status('ended').waitFor({ state: 'detached' });
    const { browser, app } = await joinAsUser();
    // The basket's leaks come later, so once they show, the ticker has been judged too.
    for (const view of ['ticker', 'ticker', 'basket', 'basket']) await visit(app, view);
    await status('5 findings').waitFor();
    assert.deepEqual(await editor.squiggledLines(), []);
    await screenshot('angular-fixed');
    await app.close();
    await browser.close();
    await status('ended').waitFor();
  });
});
