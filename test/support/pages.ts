import { once } from 'node:events';
import { cpSync, existsSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { extname, join, relative } from 'node:path';
import { BROWSER_FLAGS, chromium } from '../../scripts/tools.mjs';
import { CLI, launch } from './cli';
import { freePort } from './port';
import { until } from './until';
import { ROOT, scratch } from './workspace';

const APPS = join(ROOT, 'test/pages/apps');
const TYPES = { '.js': 'text/javascript', '.html': 'text/html' };

export const tool = (name: string) => join(APPS, 'node_modules/.bin', name);

/** A copy of one of the apps, which may be edited and built. */
export function copyOfApp(name: string) {
  const folder = scratch();
  cpSync(join(APPS, name), folder, { recursive: true });
  cpSync(join(APPS, 'package.json'), join(folder, 'package.json'));
  symlinkSync(join(APPS, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

/** Starts an app's own development server. */
export async function serveApp(cwd: string, [name, ...args]: string[], variables = {}) {
  const port = await freePort();
  const address = ['--host', '127.0.0.1', '--port', String(port)];
  // Angular bundles otherwise where `CI` is set, so a test says which way it wants.
  const env = { ...process.env, CI: undefined, NG_CLI_ANALYTICS: 'false', ...variables };
  const server = launch([tool(name), ...args, ...address], { cwd, env });
  const url = `http://127.0.0.1:${port}/`;
  const stop = async () => {
    server.child.kill();
    await server.ended;
  };
  const answers = () =>
    fetch(url).then(
      ({ ok }) => ok,
      () => false,
    );
  await until(`${name} to serve`, answers, 180_000).catch(async () => {
    await stop();
    throw new Error(`${name} did not serve.\n${server.output.stdout}${server.output.stderr}`);
  });
  return { url, stop };
}

/** Serves a folder as it is. `answer` may take a request first, and says so by returning true. */
export async function serveFolder(folder: string, answer = (_request, _response) => false) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(`${request.method} ${request.url}`);
    if (answer(request, response)) return;
    const { pathname } = new URL(request.url, 'http://127.0.0.1');
    const file = join(folder, pathname === '/' ? 'index.html' : pathname);
    if (!existsSync(file)) return response.writeHead(404).end();
    response.setHeader('content-type', TYPES[extname(file)] ?? 'text/plain');
    response.end(readFileSync(file));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => {
    server.closeAllConnections();
    server.close();
  };
  return { url: `http://127.0.0.1:${server.address().port}/`, server, requests, stop };
}

/** Starts `streamscope page`. Its outcome comes with the report, and each finding's `file:line`. */
export function launchPage(cwd: string, ...args: string[]) {
  const report = join(scratch(), 'report.json');
  const browser = [
    '--browser',
    chromium(),
    ...BROWSER_FLAGS.map((flag) => `--browser-flag=${flag}`),
  ];
  const command = [process.execPath, CLI, 'page', '--report', report, ...browser, ...args];
  const launched = launch(command, { cwd });
  const ended = launched.ended.then((outcome) => {
    const { findings = [], gaps = [] } = existsSync(report)
      ? JSON.parse(readFileSync(report, 'utf8'))
      : {};
    const lineOf = ({ location }) => `${relative(cwd, location.file)}:${location.line}`;
    return {
      ...outcome,
      findings,
      gaps: gaps.map(({ message }) => message),
      lines: findings.map(lineOf).sort(),
    };
  });
  return { ...launched, ended };
}

export const watchPage = (cwd: string, ...args: string[]) => launchPage(cwd, ...args).ended;

/** Each line that ends in `// leak`, in the files of a folder, as `file:line`. */
export function markedLines(cwd: string, folder = '.') {
  const names = readdirSync(join(cwd, folder)).filter((name) => extname(name));
  const linesOf = (file: string) =>
    readFileSync(join(cwd, file), 'utf8')
      .split('\n')
      .flatMap((text, index) => (text.endsWith('// leak') ? `${file}:${index + 1}` : []));
  return names.flatMap((name) => linesOf(join(folder, name))).sort();
}
