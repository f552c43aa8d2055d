import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeServer, dart } from '../../scripts/tools.mjs';
import { launchBrowser } from './browser';
import { launch } from './cli';
import { ROOT, scratch } from './workspace';

export const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'workbench.colorTheme': 'Default Dark Modern',
  'chat.disableAIFeatures': true,
  'telemetry.telemetryLevel': 'off',
  'update.mode': 'none',
  'extensions.autoUpdate': false,
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'typescript.disableAutomaticTypeAcquisition': true,
  'javascript.validate.enable': false,
  'typescript.validate.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'json.schemaDownload.enable': false,
  'git.enabled': false,
  'files.autoSave': 'off',
  'editor.minimap.enabled': false,
  'debug.openDebug': 'neverOpen',
  'debug.internalConsoleOptions': 'neverOpen',
};

export function packageExtension() {
  const vsix = join(scratch(), 'streamscope.vsix');
  execFileSync(process.execPath, ['scripts/package.mjs', vsix], { cwd: ROOT, stdio: 'pipe' });
  return vsix;
}

/** A real VS Code with a profile of its own, and a browser page that shows it. */
export async function startEditor(
  folder: string,
  {
    vsix = '',
    settings = {},
    machineSettings = {},
    payload = (_host: string) => [],
    env: extraEnv = {},
    trusted = true,
    otherExtension = '',
  } = {},
) {
  const [node, entry] = codeServer();
  const home = scratch('streamscope editor-');
  writeFileSync(join(home, 'config.yaml'), 'auth: none\n');
  mkdirSync(join(home, 'data/User'), { recursive: true });
  writeFileSync(
    join(home, 'data/User/settings.json'),
    JSON.stringify({ ...QUIET_SETTINGS, 'dart.sdkPath': dirname(dirname(dart())), ...settings }),
  );
  mkdirSync(join(home, 'data/Machine'));
  writeFileSync(join(home, 'data/Machine/settings.json'), JSON.stringify(machineSettings));
  const profile = [
    '--user-data-dir',
    join(home, 'data'),
    '--extensions-dir',
    join(home, 'extensions'),
    '--config',
    join(home, 'config.yaml'),
  ];
  const env = { ...process.env, ...extraEnv, EXTENSIONS_GALLERY: '{}', XDG_DATA_HOME: home };
  if (otherExtension)
    cpSync(otherExtension, join(home, 'extensions/test.other-1.0.0'), {
      recursive: true,
      filter: (path) => basename(path) !== 'node_modules',
    });
  if (vsix)
    execFileSync(node, [entry, ...profile, '--install-extension', vsix], { env, stdio: 'pipe' });

  const flags = [
    '--bind-addr',
    '127.0.0.1:0',
    '--auth',
    'none',
    '--disable-telemetry',
    '--disable-update-check',
    ...(trusted ? ['--disable-workspace-trust'] : []),
  ];
  const server = launch([node, entry, ...profile, ...flags], { env, detached: true });
  const browser = await launchBrowser();
  const stop = async () => {
    await browser.close();
    // The whole process group is killed, so that the extension host and the terminals end too.
    process.kill(-server.child.pid, 'SIGKILL');
    await server.ended;
  };
  try {
    const [, host] = await server.printed(/listening on http:\/\/(127\.0\.0\.1:\d+)/);
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    const encodedPayload = encodeURIComponent(JSON.stringify(payload(host)));
    await page.goto(
      `http://${host}/?folder=${encodeURIComponent(folder)}&payload=${encodedPayload}`,
      { timeout: 90_000 },
    );
    await page.waitForSelector('.monaco-workbench .statusbar', { timeout: 60_000 });
    return { page, stop, ...actionsOn(page) };
  } catch (error) {
    await stop();
    throw error;
  }
}

function actionsOn(page) {
  /** Picks a row in Quick Open. Its list fills in as the editor starts, so this asks until it has. */
  async function pick(text: string, row: string) {
    for (let attempt = 0; ; attempt++) {
      try {
        await page.locator('.command-center-center').click({ timeout: 3000 });
        await page.locator('.quick-input-box input').fill(text, { timeout: 3000 });
        await page
          .locator('.quick-input-list .monaco-list-row', { hasText: row })
          .first()
          .click({ timeout: 3000 });
        return;
      } catch (error) {
        if (attempt === 8) throw error;
        await page.keyboard.press('Escape');
      }
    }
  }
  const command = (title: string) => pick(`>${title}`, title);
  const inspector = () => page.frameLocator('iframe.webview').last().frameLocator('#active-frame');
  return {
    pick,
    command,
    inspector,
    /** Opens the inspector beside the text, and goes back to the text. */
    async showInspector() {
      await command('Streamscope: Show Inspector');
      await inspector().locator('h1').waitFor();
      await page
        .locator('.view-lines')
        .first()
        .click({ position: { x: 4, y: 4 } });
    },
    async open(file: string) {
      const text = `.monaco-editor[data-uri$="${file}"] .view-line`;
      // On a busy machine, Quick Open may close without taking the click.
      for (let attempt = 0; ; attempt++) {
        await pick(file, file.split('/').at(-1));
        try {
          await page.waitForSelector(text, { timeout: 15_000 });
          return;
        } catch (error) {
          if (attempt === 3) throw error;
        }
      }
    },
    /** The text of each line that has a warning's squiggle. A line that is being redrawn has none yet. */
    squiggledLines: () =>
      page.evaluate(`[...document.querySelectorAll('.monaco-editor .squiggly-warning')].map((mark) =>
      [...mark.closest('.monaco-editor').querySelectorAll('.view-line')].find((line) => line.style.top === mark.parentElement.style.top)?.textContent.replaceAll('\\u00a0', ' ').trim())`),
  };
}
