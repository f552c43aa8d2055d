import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packageExtension, startEditor } from '../support/code-server';
import { freePort } from '../support/port';
import { until } from '../support/until';
import { ROOT, workspace } from '../support/workspace';

const EXPRESS_SERVER = `const { EventEmitter } = require('node:events');
const express = require('express');

const prices = new EventEmitter().setMaxListeners(0);
setInterval(() => prices.emit('price', Math.random()), 50);

const app = express();
app.get('/price', (request, response) => {
  prices.on('price', (price) => response.headersSent || response.json({ price }));
});
app.listen(Number(process.argv[2]), '127.0.0.1');
`;

/** A class that subscribes and has a teardown, so the agent marks its calls as the file loads. */
const VIEW = `
const prices = new EventEmitter();

class View {
  constructor(name) {
    this.name = name;
    prices.on('price', () => this.name);
  }

  dispose() {
    writeFileSync('disposed', this.name);
  }
}

new View('first').dispose();
setTimeout(() => prices.emit('price'), 50);
`;

const VIEWS = {
  'view.mjs': `import { EventEmitter } from 'node:events';\nimport { writeFileSync } from 'node:fs';\n${VIEW}`,
  'view.cjs': `const { EventEmitter } = require('node:events');\nconst { writeFileSync } = require('node:fs');\n${VIEW}`,
};

const NEXT_APP = {
  'package.json': JSON.stringify({ private: true, scripts: { dev: 'next dev' } }),
  'app/layout.js':
    'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
  // Next has no setting that turns its check for updates off.
  'next.config.js': "globalThis.fetch = () => Promise.reject(new Error('offline'));",
  'app/route.js': `import { url } from 'node:inspector';
    export const dynamic = 'force-dynamic';
    export const GET = () => Response.json({ pid: process.pid, isDebugged: url() !== undefined });`,
};

function configurationsFor(port: number) {
  const node = { type: 'node', request: 'launch' };
  const env = { NEXT_TELEMETRY_DISABLED: '1', NEXT_IGNORE_INCORRECT_LOCKFILE: '1' };
  const address = ['--hostname', '127.0.0.1', '--port', String(port)];
  return [
    { ...node, name: 'Express', program: '${workspaceFolder}/server.cjs', args: [String(port)] },
    { ...node, name: 'Open file', program: '${file}' },
    { ...node, name: 'Unwatched', program: '${workspaceFolder}/unwatched.cjs' },
    {
      ...node,
      name: 'Next program',
      program: '${workspaceFolder}/node_modules/next/dist/bin/next',
      args: ['dev', ...address],
      env,
    },
    // This is the form that Next's own documentation gives.
    {
      type: 'node-terminal',
      request: 'launch',
      name: 'Next terminal',
      command: `npm --no-update-notifier run dev -- ${address.join(' ')}`,
      env,
    },
  ];
}

describe('F5 with the packaged extension', function () {
  this.timeout(240_000);
  let editor;
  let folder: string;
  let port: number;

  const status = (text: RegExp | string) =>
    editor.page.locator('.statusbar-item', { hasText: text });
  const screenshot = (name: string) =>
    editor.page.screenshot({ path: join(ROOT, `.test-output/${name}.png`) });

  async function get(path: string) {
    const response = await fetch(`http://127.0.0.1:${port}${path}`).catch(() => undefined);
    return response?.json();
  }

  async function start(name: string) {
    await editor.pick(`debug ${name}`, name);
  }

  async function stop() {
    await editor.command('Terminal: Kill All Terminals');
    await editor.page.keyboard.press('Shift+F5');
    await status('ended').waitFor();
  }

  before(async () => {
    port = await freePort();
    folder = workspace({
      ...NEXT_APP,
      'server.cjs': EXPRESS_SERVER,
      ...VIEWS,
      'unwatched.cjs':
        "require('child_process').spawnSync(process.execPath, ['-e', '1'], { env: {} });",
      '.vscode/launch.json': JSON.stringify({ configurations: configurationsFor(port) }),
    });
    rmSync(join(folder, 'node_modules'), { recursive: true });
    symlinkSync(join(ROOT, 'test/frameworks/node_modules'), join(folder, 'node_modules'));
    // Lint is off, so that each squiggle here is a run's.
    const settings = { 'streamscope.lint': false };
    editor = await startEditor(folder, { vsix: packageExtension(), settings });
    await editor.open('server.cjs');
    await editor.page.locator('.activitybar [aria-label^="Streamscope"]').first().click();
  });
  after(() => editor?.stop());

  it("puts the squiggle on the line of an Express server's leak", async () => {
    await editor.page.keyboard.press('F5');
    const leakingLine = async () => (await get('/price')) && (await editor.squiggledLines())[0];
    assert.match(await until('a squiggle', leakingLine, 90_000), /^prices\.on\('price'/);
    await status(/\d+ live · 1 finding \((proven|likely)\)\s*$/).waitFor();
    await editor.page.getByRole('treeitem', { name: /Certainty: / }).waitFor();
    await screenshot('express');
    await stop();
  });

  for (const file of Object.keys(VIEWS)) {
    it(`stops at breakpoints in a class that subscribes, in its own file: ${file}`, async () => {
      const { page } = editor;
      rmSync(join(folder, 'disposed'), { force: true });
      await editor.open(file);
      for (const text of ['prices.on', 'disposed']) {
        await page.locator('.view-line', { hasText: text }).click();
        await page.keyboard.press('F9');
      }
      await start('Open file');
      const stopped = `.monaco-editor[data-uri$="/${file}"] .debug-top-stack-frame-line`;
      for (const line of [9, 13]) {
        await page.locator(stopped).waitFor();
        await status(`Ln ${line},`).waitFor();
        assert.equal(await page.locator('.tab', { hasText: file }).count(), 1);
        assert.ok(!existsSync(join(folder, 'disposed')));
        await screenshot(`breakpoint-${file}-${line}`);
        await editor.command('Debug: Continue');
      }
      await status('ended · 1 finding (proven)').waitFor();
      await page
        .getByRole('treeitem', { name: /Certainty: proven/ })
        .getByText(`${file}:9`)
        .waitFor();
      assert.equal(readFileSync(join(folder, 'disposed'), 'utf8'), 'first');
    });
  }

  it('shows a gap in the status bar and the sidebar, and never "no findings"', async () => {
    await start('Unwatched');
    await status('ended · nothing found in what was seen, 1 gap').waitFor();
    await editor.page.getByRole('treeitem', { name: /'node -e 1' was not watched/ }).waitFor();
    await screenshot('gap');
  });

  for (const name of ['Next program', 'Next terminal']) {
    it(`starts a Next 15 app, whose server is watched and debugged: ${name}`, async () => {
      await start(name);
      try {
        const { pid, isDebugged } = await until("Next's answer", () => get('/'), 200_000);
        assert.equal(isDebugged, true);
        await editor.page.getByRole('treeitem', { name: `process ${pid}` }).waitFor();
      } finally {
        await screenshot(name.replace(' ', '-').toLowerCase());
      }
      await stop();
      await until('the server to end', async () => !(await get('/')));
    });
  }
});
