import assert from 'node:assert/strict';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startEditor } from '../support/code-server';
import { exampleProject } from '../support/example-project';
import { until, untilEqual } from '../support/until';
import { ROOT, scratch, workspace } from '../support/workspace';

/** Lines 6 and 12 have the same text, and only the first leaks. */
const LEAKS = `import { Subject } from 'rxjs';
const prices = new Subject();
setInterval(() => prices.next(1), 50);
class Leaky {
  constructor() {
    this.prices = prices.subscribe(() => this);
  }
  dispose() {}
}
class Sound {
  constructor() {
    this.prices = prices.subscribe(() => this);
  }
  dispose() { this.prices.unsubscribe(); }
}
setInterval(() => [new Leaky(), new Sound()].forEach((each) => each.dispose()), 100);
`;
const FIXED = LEAKS.replace('dispose() {}', 'dispose() { this.prices.unsubscribe(); }');
/** Makes each request for fixes last through two refreshes of the counts, as a busy machine does. */
const SLOW_FIXES = {
  'package.json': JSON.stringify({
    name: 'slow-fixes',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.96.0' },
    main: 'extension.js',
    activationEvents: ['onLanguage:javascript'],
  }),
  'extension.js': `const { languages } = require('vscode');
    const { setTimeout: sleep } = require('node:timers/promises');
    const provideCodeActions = () => sleep(2500, [{ title: 'A slow fix', command: 'noop' }]);
    exports.activate = () => languages.registerCodeActionsProvider('javascript', { provideCodeActions });`,
};
const dartWriting = (name: string) =>
  `import 'dart:io';\nvoid main() => File('${name}').createSync();\n`;

describe('finding, fixing and seeing it gone, in a workspace behind a symlink', function () {
  this.timeout(180_000);
  let editor;
  let page;
  let folder;
  const status = (text: RegExp) => page.locator('.statusbar-item', { hasText: text }).waitFor();
  const squiggles = async () => (await editor.squiggledLines()).length;
  const focusText = () => page.locator('.editor-instance .view-lines').first().click();
  const shoot = (name: string) => page.screenshot({ path: join(ROOT, `.test-output/${name}.png`) });
  async function goTo(line: number, column = 1) {
    await focusText();
    await page.keyboard.press('Control+Home');
    for (let at = 1; at < line; at++) await page.keyboard.press('ArrowDown');
    for (let at = 1; at < column; at++) await page.keyboard.press('ArrowRight');
  }
  async function typeInTerminal(line: string) {
    await page.locator('.xterm:visible').last().click();
    await page.keyboard.type(`${line}\n`);
  }
  async function restoreLeak() {
    writeFileSync(join(folder, 'views.mjs'), LEAKS);
    await status(/live · 1 finding \(proven\)$/);
  }

  before(async () => {
    folder = join(scratch(), 'link');
    symlinkSync(exampleProject({ 'views.mjs': LEAKS, 'job.dart': dartWriting('first') }), folder);
    const payload = (host) => [['extensionDevelopmentPath', `vscode-remote://${host}${ROOT}`]];
    // Lint is off, so that each squiggle here is a run's.
    const settings = { 'streamscope.lint': false };
    editor = await startEditor(folder, {
      payload,
      settings,
      otherExtension: workspace(SLOW_FIXES),
    });
    ({ page } = editor);
    page.setDefaultTimeout(60_000);
  });
  afterEach(async function () {
    if (this.currentTest.state === 'failed') await shoot(`failed ${this.currentTest.title}`);
  });
  after(() => editor?.stop());

  it('puts the squiggle in the open file', async () => {
    await editor.open('views.mjs');
    await editor.showInspector();
    await editor.command('Streamscope: Open Streamscope Terminal');
    await page.getByText('Streamscope', { exact: true }).locator('visible=true').first().waitFor();
    await typeInTerminal('node views.mjs');
    await status(/1 finding \(proven\)/);
    await untilEqual(squiggles, 1);
  });

  it('offers fixes that are slow to come while the counts change, and a silence with a reason ends the squiggle', async () => {
    await goTo(6, 28);
    // The bulb shows that a request has been answered, so the parsers have loaded.
    await page.locator('.monaco-editor [class*="lightbulb" i]:visible').first().waitFor();
    await page.keyboard.press('Control+.');
    await page.locator('.action-widget').getByText('A slow fix').waitFor();
    await page.locator('.action-widget').getByText('Silence outlived-owner').hover({ force: true });
    await page.mouse.down();
    await page.mouse.up();
    await page.locator('.view-line', { hasText: 'streamscope-ignore' }).waitFor();
    await untilEqual(squiggles, 1);
    await page.keyboard.type('wanted');
    await untilEqual(squiggles, 0);
    await editor.command('File: Revert File');
    await untilEqual(squiggles, 1);
  });

  it('follows a link to where the line is now', async () => {
    await goTo(1);
    await page.keyboard.type('\n\n');
    await editor.inspector().locator('.finding .card-head .link').first().click();
    await status(/Ln 8, Col 26/);
  });

  it("drops a changed line's squiggle, also once the file is saved and closed", async () => {
    // After a click in the inspector, its group can stay the active one, and take the save.
    await goTo(8);
    await page.keyboard.press('End');
    await page.keyboard.type(' // changed');
    await untilEqual(squiggles, 0);
    await page.keyboard.press('Control+s');
    await until('the save', () => /changed/.test(readFileSync(join(folder, 'views.mjs'), 'utf8')));
    await editor.command('View: Close Editor');
    // The finding's counts are published anew each second.
    await page.waitForTimeout(1500);
    await page.locator('.statusbar-item [aria-label^="No Problems"]').waitFor();
  });

  it('replaces the run at a restart in the terminal, and says what it cleared', async () => {
    writeFileSync(join(folder, 'views.mjs'), FIXED);
    await page.locator('.xterm:visible').last().click();
    await page.keyboard.press('Control+c');
    await status(/ended · 1 finding/);
    await typeInTerminal('node --watch views.mjs');
    await status(/live · no findings · 1 cleared/);
    await editor.inspector().locator('.status.running').waitFor();
    assert.match(await editor.inspector().locator('.cleared').innerText(), /outlived-owner/);
    await shoot('cleared');
  });

  it('replaces the run each time that node --watch restarts it', async () => {
    await restoreLeak();
    writeFileSync(join(folder, 'views.mjs'), FIXED);
    await status(/live · no findings · 1 cleared/);
    await editor.command('Terminal: Kill All Terminals');
    await status(/ended/);
  });

  it('replaces the run at Debug: Restart', async () => {
    writeFileSync(join(folder, 'views.mjs'), LEAKS);
    await editor.open('views.mjs');
    await page.keyboard.press('F5');
    await status(/live · 1 finding/);
    writeFileSync(join(folder, 'views.mjs'), FIXED);
    await editor.command('Debug: Restart');
    await status(/live · no findings · 1 cleared/);
    await editor.command('Debug: Stop');
    await status(/ended/);
  });

  it('runs a Dart file as it is now at Rerun Last Task', async () => {
    await editor.open('job.dart');
    await editor.command('Streamscope: Run Current File');
    await until('the first run', () => existsSync(join(folder, 'first')), 90_000);
    await page.locator('.part.panel .codicon-check:visible').first().waitFor();
    writeFileSync(join(folder, 'job.dart'), dartWriting('second'));
    await editor.command('Tasks: Rerun Last Task');
    await until('the second run', () => existsSync(join(folder, 'second')), 90_000);
  });
});
