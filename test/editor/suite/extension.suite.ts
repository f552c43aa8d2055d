import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { until } from '../../support/until';

const [folder] = vscode.workspace.workspaceFolders;
const uriOf = (name: string) => vscode.Uri.file(join(folder.uri.fsPath, name));
const run = (command: string, ...args) => vscode.commands.executeCommand(command, ...args);
const ours = (uri) =>
  vscode.languages.getDiagnostics(uri).filter(({ source }) => source === 'Streamscope');
/** Those of a run, which lint never gives. */
const diagnostics = (uri) =>
  ours(uri)
    .map((each) => ({ ...each, code: each.code.value ?? each.code }))
    .filter(({ code }) => ['outlived-owner', 'pile-up', 'stalled'].includes(code));
const squiggle = (uri) => until(`a diagnostic in ${uri.path}`, () => diagnostics(uri)[0]);
const launch = (name: string, extra = {}) =>
  vscode.debug.startDebugging(folder, {
    type: 'node',
    request: 'launch',
    name,
    program: uriOf(name).fsPath,
    ...extra,
  });

async function writtenEnvironment(output: string) {
  await until(
    'the program to write',
    () => existsSync(uriOf(output).fsPath) && readFileSync(uriOf(output).fsPath).length,
  );
  return JSON.parse(readFileSync(uriOf(output).fsPath, 'utf8'));
}

async function environmentOfLaunch(output: string, extra = {}) {
  await launch('environment.cjs', { args: [uriOf(output).fsPath], ...extra });
  return writtenEnvironment(output);
}

async function typeInTerminal(line: string) {
  await run('streamscope.openTerminal');
  const terminal = await until('the terminal', () =>
    vscode.window.terminals.find(({ name }) => name === 'Streamscope'),
  );
  terminal.sendText(line);
}

describe('in VS Code', () => {
  afterEach(async () => {
    await vscode.debug.stopDebugging();
    for (const terminal of vscode.window.terminals) terminal.dispose();
    await until('the findings to clear', async () => {
      await run('streamscope.clear');
      return vscode.languages.getDiagnostics().every(([uri]) => diagnostics(uri).length === 0);
    });
    await run('workbench.action.closeAllEditors');
  });

  it('a Node launch gets a squiggle on the listen call while it runs, with related locations', async () => {
    await launch('ticker.mjs', { args: ['60'] });
    const { range, code, relatedInformation, message } = await squiggle(uriOf('ticker.mjs'));
    assert.ok(vscode.debug.activeDebugSession);
    assert.equal(
      (await vscode.workspace.openTextDocument(uriOf('ticker.mjs'))).getText(range),
      'listen',
    );
    assert.equal(code, 'outlived-owner');
    assert.match(message, /^TickerView was disposed.*\nCertainty: proven\.$/s);
    assert.deepEqual(
      relatedInformation.slice(0, 2).map((each) => each.message),
      ['TickerView was disposed here', "'prices' was created here"],
    );
  });

  it('lint warns in a text that was never saved, links to its rule, and a quick fix ends the warning', async () => {
    const document = await vscode.workspace.openTextDocument({
      language: 'dart',
      content: readFileSync(uriOf('ticker.dart').fsPath, 'utf8'),
    });
    await vscode.window.showTextDocument(document);
    const { range, code } = await until('a warning', () => ours(document.uri)[0]);
    assert.deepEqual(
      [document.getText(range), code.value, existsSync(code.target.fsPath)],
      ['listen', 'uncancelled-subscription', true],
    );
    const actions = await run('vscode.executeCodeActionProvider', document.uri, range);
    assert.deepEqual(
      actions.slice(0, 2).map(({ title }) => title),
      ['Cancel it in dispose()', 'Silence uncancelled-subscription here, with a reason'],
    );
    await vscode.workspace.applyEdit(actions[0].edit);
    await until('it to go', () => ours(document.uri).length === 0);
    await run('workbench.action.revertAndCloseActiveEditor');
  });

  it('a hint of lint is information, beside a warning', async () => {
    const document = await vscode.workspace.openTextDocument({
      language: 'dart',
      content: `import 'package:flutter/widgets.dart';
        class _AState extends State<A> {
          final _text = TextEditingController();
          void initState() { Bus.events.listen(print); }
        }`,
    });
    await vscode.window.showTextDocument(document);
    await until('both', () => ours(document.uri).length === 2);
    assert.deepEqual(
      ours(document.uri).map(({ severity }) => vscode.DiagnosticSeverity[severity]),
      ['Information', 'Warning'],
    );
    await run('workbench.action.revertAndCloseActiveEditor');
  });

  it('lint warns in a Vue file, and silencing leaves the cursor where the reason goes', async () => {
    const uri = uriOf('Clock.vue');
    writeFileSync(uri.fsPath, '<script setup>\n  setInterval(() => {}, 1);\n</script>\n');
    const editor = await vscode.window.showTextDocument(uri);
    const { range } = await until('a warning', () => ours(uri)[0]);
    const actions = await run('vscode.executeCodeActionProvider', uri, range);
    await vscode.workspace.applyEdit(actions.find(({ title }) => /^Silence/.test(title)).edit);
    await until('the cursor', () => editor.selection.active.line === 1);
    await editor.edit((builder) => builder.insert(editor.selection.active, 'wanted'));
    assert.match(
      editor.document.getText(),
      /\n {2}\/\/ streamscope-ignore \S+ -- wanted\n {2}setInterval/,
    );
    await until('it to go', () => ours(uri).length === 0);
    await run('workbench.action.revertAndCloseActiveEditor');
  });

  it('the configuration is completed, and a mistake in it is shown on its line while lint goes on', async () => {
    mkdirSync(uriOf('configured').fsPath);
    const config = uriOf('configured/streamscope.config.json');
    const linted = uriOf('configured/ticker.dart');
    writeFileSync(config.fsPath, '{\n  // Why.\n  "rules": { "second-listen": "loud" },\n  \n}\n');
    writeFileSync(linted.fsPath, readFileSync(uriOf('ticker.dart').fsPath));
    await vscode.window.showTextDocument(linted);
    await until('a warning', () => ours(linted)[0]);
    const mistake = await until('the mistake', () => vscode.languages.getDiagnostics(config)[0]);
    assert.equal(mistake.range.start.line, 2);
    await vscode.window.showTextDocument(config);
    await until('the keys of the schema', async () => {
      const { items } = await run(
        'vscode.executeCompletionItemProvider',
        config,
        new vscode.Position(3, 2),
      );
      return items.some(({ label }) => label === 'lifetimes');
    });
    assert.deepEqual(
      vscode.languages.getDiagnostics(config).filter(({ range }) => range.start.line !== 2),
      [],
    );
  });

  it('a warning that a run confirms becomes one diagnostic, with the evidence', async () => {
    await vscode.window.showTextDocument(uriOf('ticker.mjs'));
    await until('a warning', () => ours(uriOf('ticker.mjs'))[0]);
    await launch('ticker.mjs', { args: ['60'] });
    const { relatedInformation } = await squiggle(uriOf('ticker.mjs'));
    assert.equal(ours(uriOf('ticker.mjs')).length, 1);
    assert.match(relatedInformation.at(-1).message, /^This confirms uncancelled-subscription/);
  });

  it('a squiggle follows its line through edits, and goes when the line is changed', async () => {
    const editor = await vscode.window.showTextDocument(uriOf('ticker.mjs'));
    await launch('ticker.mjs', { args: ['60'] });
    const { line } = (await squiggle(uriOf('ticker.mjs'))).range.start;
    await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), '\n\n'));
    await until(
      'it to move',
      () => diagnostics(uriOf('ticker.mjs'))[0]?.range.start.line === line + 2,
    );
    await editor.edit((edit) => edit.insert(new vscode.Position(line + 2, 0), '/**/'));
    await until('it to go', () => diagnostics(uriOf('ticker.mjs')).length === 0);
    await run('workbench.action.revertAndCloseActiveEditor');
  });

  it('a squiggle links to the page of its kind, and clears when its cause does', async () => {
    await launch('recovers.mjs');
    assert.match((await squiggle(uriOf('recovers.mjs'))).message, /\nCertainty: likely/);
    const [{ code }] = ours(uriOf('recovers.mjs'));
    assert.match(readFileSync(code.target.fsPath, 'utf8'), /^# pile-up\n/);
    await vscode.workspace.fs.writeFile(uriOf('recover-now'), new Uint8Array());
    await until('it to clear', () => diagnostics(uriOf('recovers.mjs')).length === 0);
    assert.ok(vscode.debug.activeDebugSession);
  });

  it('a run is measured, and saved as a recording, which opens in an inspector of its own', async () => {
    await launch('ticker.mjs', { args: ['60'] });
    await squiggle(uriOf('ticker.mjs'));
    await run('streamscope.measureMemory');
    await run('streamscope.saveRecording', uriOf('saved.streamscope'));
    const cli = join(
      vscode.extensions.getExtension('streamscope.streamscope').extensionPath,
      'dist/cli.cjs',
    );
    const { stdout, stderr } = spawnSync(
      process.execPath,
      [cli, 'report', uriOf('saved.streamscope').fsPath],
      { encoding: 'utf8', env: { ELECTRON_RUN_AS_NODE: '1' } },
    );
    assert.match(stderr + stdout, /^outlived-owner: TickerView/);
    assert.match(stdout, /would free [\d.]+ kB/);
    await run('vscode.open', uriOf('saved.streamscope'));
    await until(
      'its editor',
      () =>
        vscode.window.tabGroups.activeTabGroup.activeTab?.input.viewType ===
        'streamscope.recording',
    );
  });

  it('a gap that has a location is marked there, as information', async () => {
    // Owners are not followed while coverage is measured.
    await launch('ticker.mjs', {
      args: ['60'],
      env: { NODE_V8_COVERAGE: uriOf('coverage').fsPath },
    });
    const { message, severity, range } = await until('a gap', () =>
      vscode.languages
        .getDiagnostics(uriOf('ticker.mjs'))
        .find(({ source }) => source === 'Streamscope (not seen)'),
    );
    assert.match(message, /coverage is being measured/);
    assert.deepEqual([severity, range.start.line + 1], [vscode.DiagnosticSeverity.Information, 13]);
  });

  it('a launch keeps its own NODE_OPTIONS, also from an env file', async () => {
    const env = await environmentOfLaunch('kept.json', { envFile: uriOf('launch.env').fsPath });
    assert.match(env.NODE_OPTIONS, /streamscope-register.*--max-old-space-size=777/);
  });

  it('one setting turns the watching of launches off', async () => {
    const settings = vscode.workspace.getConfiguration('streamscope');
    await settings.update('watchDebugSessions', false, vscode.ConfigurationTarget.Workspace);
    try {
      assert.equal((await environmentOfLaunch('off.json')).STREAMSCOPE_ADDRESS, undefined);
    } finally {
      await settings.update('watchDebugSessions', undefined, vscode.ConfigurationTarget.Workspace);
    }
  });

  it('Run Current File runs TypeScript from a name that a shell would misread', async () => {
    const uri = uriOf("it's $(stalled).ts");
    await vscode.window.showTextDocument(uri);
    await run('streamscope.runCurrentFile');
    const { code, range } = await squiggle(uri);
    assert.deepEqual([code, range.start.line + 1], ['stalled', 4]);
  });

  it('a program in the Streamscope terminal is watched', async () => {
    await typeInTerminal('node ticker.mjs 60');
    assert.equal((await squiggle(uriOf('ticker.mjs'))).code, 'outlived-owner');
  });

  it('the terminal and Run Current File keep the NODE_OPTIONS of terminal.integrated.env', async () => {
    const settings = vscode.workspace.getConfiguration('terminal.integrated.env');
    const platform = { win32: 'windows', darwin: 'osx' }[process.platform] ?? 'linux';
    const { Workspace } = vscode.ConfigurationTarget;
    await settings.update(
      platform,
      { NODE_OPTIONS: '--title="${workspaceFolderBasename}"' },
      Workspace,
    );
    try {
      await typeInTerminal('node environment.cjs terminal.json');
      await run('streamscope.runCurrentFile', uriOf('environment.cjs'));
      for (const output of ['terminal.json', 'task.json']) {
        const { NODE_OPTIONS } = await writtenEnvironment(output);
        assert.match(NODE_OPTIONS, /streamscope-register.* --title="streamscope test-\w+"$/);
      }
    } finally {
      await settings.update(platform, undefined, Workspace);
    }
  });

  it('Attach to Dart VM watches a running program, until it is detached', async () => {
    const program = spawn(process.env.STREAMSCOPE_SUITE_DART, [
      'run',
      '--enable-vm-service=0/127.0.0.1',
      '--no-dds',
      uriOf('ticker.dart').fsPath,
      '60',
    ]);
    try {
      await run(
        'streamscope.attachDart',
        /http:\S+/.exec(String(await once(program.stdout, 'data')))[0],
      );
      // Its views keep no sign of their disposal, so a joined watch sees only the growth.
      await until('the pile', () => diagnostics(uriOf('ticker.dart'))[0]?.code === 'pile-up');
      await run('streamscope.detachDart');
      assert.equal(program.exitCode, null);
    } finally {
      program.kill();
    }
  });

  it('the demo runs, shows its leak and opens the inspector', async () => {
    await run('streamscope.runDemo');
    const demo = vscode.window.visibleTextEditors.find(({ document }) =>
      document.fileName.endsWith('bug.mjs'),
    );
    assert.equal((await squiggle(demo.document.uri)).code, 'outlived-owner');
    assert.ok(
      vscode.window.tabGroups.all
        .flatMap(({ tabs }) => tabs)
        .some(({ label }) => label === 'Streamscope'),
    );
  });
});
