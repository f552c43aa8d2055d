import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { startEditor } from '../../support/code-server';
import { until } from '../../support/until';
import { ROOT, workspace } from '../../support/workspace';

/** Stands where the Dart extension would, and starts the SDK's own debug adapter as that does. */
const DART_DEBUGGER = JSON.stringify({
  name: 'dart-debugger',
  publisher: 'test',
  version: '1.0.0',
  engines: { vscode: '^1.96.0' },
  contributes: {
    debuggers: [{ type: 'dart', label: 'Dart', runtime: dart(), runtimeArgs: ['debug_adapter'] }],
  },
});

const LAUNCH = JSON.stringify({
  configurations: [
    {
      type: 'dart',
      request: 'launch',
      name: 'Ticker',
      program: '${workspaceFolder}/main.dart',
      cwd: '${workspaceFolder}',
    },
  ],
});

/** It leaks at once, and writes how often it has ticked, which shows that it is running. */
const PROGRAM = `import 'dart:async';
import 'dart:io';
final bus = StreamController<int>.broadcast();
class View {
  bool _disposed = false;
  View() {
    bus.stream.listen((_) => _disposed);
  }
  void dispose() => _disposed = true;
}
void main() {
  View().dispose();
  Timer.periodic(const Duration(milliseconds: 50), (timer) {
    bus.add(timer.tick);
    File('ticks').writeAsStringSync('\${timer.tick}');
  });
}
`;
const LEAKING_LINE = 'bus.stream.listen((_) => _disposed);';

describe('a debug session of the Dart extension', function () {
  this.timeout(180_000);
  let editor;
  let ticksFile: string;

  const offer = () => editor.page.locator('.statusbar-item', { hasText: 'Watch Dart streams' });
  const status = (text: RegExp) => editor.page.locator('.statusbar-item', { hasText: text });
  const ticks = () => (existsSync(ticksFile) ? Number(readFileSync(ticksFile, 'utf8')) : 0);
  const squiggle = () => until('a squiggle', async () => (await editor.squiggledLines())[0]);

  async function start() {
    rmSync(ticksFile, { force: true });
    await editor.command('Debug: Start Debugging');
    await until('the program to run', () => ticks() > 0, 90_000);
  }

  async function stop() {
    await editor.page.keyboard.press('Shift+F5');
    await editor.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    await status(/ended/).waitFor();
  }

  before(async () => {
    const project = workspace({ 'main.dart': PROGRAM, '.vscode/launch.json': LAUNCH });
    ticksFile = join(project, 'ticks');
    editor = await startEditor(project, {
      payload: (host) => [['extensionDevelopmentPath', `vscode-remote://${host}${ROOT}`]],
      otherExtension: workspace({ 'package.json': DART_DEBUGGER }),
      // Lint is off, so that each squiggle here is a run's.
      settings: { 'streamscope.lint': false },
    });
    await editor.open('main.dart');
  });
  after(() => editor?.stop());

  it('is not joined by F5, and is a gap while it runs and after it has ended', async () => {
    await start();
    await offer().waitFor();
    await until('the leak to be two seconds old', () => ticks() > 40);
    await status(/0 live.*1 gap/).waitFor();
    assert.deepEqual(await editor.squiggledLines(), []);

    await stop();
    await status(/ended.*1 gap/).waitFor();
    assert.equal(await offer().isVisible(), false);
  });

  it('is joined by the command, which puts the squiggle on the leak', async () => {
    await start();
    await offer().waitFor();
    await editor.command('Streamscope: Join Dart Debug Session');
    assert.equal(await squiggle(), LEAKING_LINE);
    assert.equal(await offer().isVisible(), false);
  });

  it('says what a check of the heap costs before it makes one', async () => {
    await editor.command('Streamscope: Check Dart Heap Now');
    const question = editor.page.locator('.notification-toast', {
      hasText: 'all of the Dart heap',
    });
    assert.match(await question.textContent(), /stops the program for up to about \d/);
    await question.getByRole('button', { name: 'Check Now' }).click();
    const before = ticks();
    await until('the program to go on', () => ticks() > before + 20);
    assert.equal(await squiggle(), LEAKING_LINE);
  });

  it('goes on running after a detach, and is offered again', async () => {
    await editor.command('Streamscope: Detach from Dart VMs');
    await offer().waitFor();
    const before = ticks();
    await until('the program to go on', () => ticks() > before + 5);
  });

  it('says what joining costs before the offer joins it', async () => {
    await offer().click();
    const question = editor.page.locator('.notification-toast', { hasText: 'Watch the streams' });
    assert.match(await question.textContent(), /small share of its time/);
    await question.getByRole('button', { name: 'Always Join' }).click();
    await status(/live.*1 finding/).waitFor();
    await stop();
  });

  it('is joined by F5 alone after "Always Join"', async () => {
    await start();
    await status(/live.*1 finding/).waitFor();
    assert.equal(await squiggle(), LEAKING_LINE);
    await stop();
  });
});
