import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { WebSocketServer } from 'ws';
import { launchBrowser } from '../support/browser';
import { streamscope } from '../support/cli';
import { launchPage, markedLines, serveFolder, watchPage } from '../support/pages';
import { freePort } from '../support/port';
import { until } from '../support/until';
import { workspace } from '../support/workspace';

const HEAD = '<!doctype html><link rel="icon" href="data:,">';
const pageOf = (body: string) => `${HEAD}<a href="#view">view</a><main></main>${body}`;
const ON_VISIT = "addEventListener('hashchange', () => location.hash && visit());";
const LEAKS = `function visit() {
  addEventListener('resize', () => {}); // leak
}
${ON_VISIT}`;

async function watchFiles(files, args = ['--repeat', '2'], answer?) {
  const folder = workspace(files);
  const server = await serveFolder(folder, answer);
  try {
    return { ...(await watchPage(folder, server.url, ...args)), folder, requests: server.requests };
  } finally {
    server.stop();
  }
}

const RESOURCES = `const handlers = new Set();
const store = { subscribe: (handler) => (handlers.add(handler), () => handlers.delete(handler)) };
const worker = new Worker('worker.js');

customElements.define('live-feed', class extends HTMLElement {
  async connectedCallback() {
    new WebSocket(location.origin.replace('http', 'ws')).onmessage = () => this; // leak
    new EventSource('/events').addEventListener('message', () => this); // leak
    new IntersectionObserver(() => this).observe(document.body); // leak
    matchMedia('print').addListener(() => this); // leak
    store.subscribe(() => this); // leak
    new EventSource('/events').close();
    const { body } = await fetch('/events');
    const reader = body.getReader(); // leak
    while (!(await reader.read()).done);
  }
});

addEventListener('hashchange', async () => {
  document.querySelector('main').innerHTML = location.hash && '<live-feed></live-feed>';
  if (!location.hash) return;
  worker.postMessage('visit');
  frames[0].postMessage('visit');
  const reader = (await fetch('/worker.js')).body.getReader();
  while (!(await reader.read()).done);
});
`;

/** Prints what a page can see of the browser's own methods, and of the order of its events. */
const WITNESS = `const seen = [];
const note = (...values) => seen.push(values.join(' '));
for (const method of [setTimeout, addEventListener, ResizeObserver.prototype.observe, WebSocket])
  note(method.name, method.length, /native code/.test(method));
note(JSON.stringify(Object.getOwnPropertyDescriptor(EventTarget.prototype, 'addEventListener')));
note(Object.keys(window).length, Error.stackTraceLimit, 'prepareStackTrace' in Error);
class Channel extends BroadcastChannel {}
note(new Channel('a') instanceof Channel, new BroadcastChannel('a').constructor === BroadcastChannel);
try { new WebSocket('no:'); } catch (error) { note(error.name); }
function Factory() {}
Factory.create = () => 1;
note(Object.keys(Factory), Factory.create(), Channel.create);

const store = { subscribe(handler) { handler(this === store); return () => 'stopped'; } };
const before = store.subscribe;
note(store.subscribe(note)(), store.subscribe === before, Object.keys(store));
const frozen = Object.freeze({ on: (topic, handler) => handler(topic) });
frozen.on('frozen', note);
const remote = new Proxy({}, { get: (_, name) => (handler) => handler(name) });
remote.subscribe(note);

addEventListener('ping', () => note('once'), { once: true });
addEventListener('ping', { handleEvent: ({ type }) => note(type) });
for (let count = 0; count < 2; count++) dispatchEvent(new Event('ping'));
debugger;
setTimeout(function (value) {
  note(value, this === window);
  Promise.resolve().then(() => note('microtask'));
  setTimeout(() => fetch('/seen?' + encodeURIComponent(seen.join('\\n'))));
}, 0, 'argument');
`;

describe('streamscope page, on plain pages', function () {
  this.timeout(180_000);

  it("finds the web's resources, in an element, a frame and a worker, under a strict policy", async () => {
    const folder = workspace({
      'index.html': pageOf('<iframe src="frame.html"></iframe><script src="app.js"></script>'),
      'app.js': RESOURCES,
      'frame.html': `${HEAD}<script src="frame.js"></script>`,
      'frame.js': "onmessage = () => {\n  addEventListener('resize', () => {}); // leak\n};",
      'worker.js': 'onmessage = () => {\n  setInterval(() => {}, 1000); // leak\n};',
    });
    const server = await serveFolder(folder, ({ url }, response) => {
      response.setHeader('content-security-policy', "default-src 'self'; img-src data:");
      if (url !== '/events') return false;
      response.writeHead(200, { 'content-type': 'text/event-stream', 'cache-control': 'no-store' });
      return response.write('data: 1\n\n') || true;
    });
    const sockets = new WebSocketServer({ server: server.server });
    const { lines, gaps, stderr, code } = await watchPage(
      folder,
      server.url,
      '--repeat=2',
      '--check',
    );
    sockets.close();
    server.stop();
    assert.deepEqual(lines, markedLines(folder), stderr);
    assert.deepEqual([gaps, code], [[], 1]);
    assert.match(stderr, /<live-feed> was removed from the page, and this connection/);
    assert.match(stderr, /<live-feed> was removed from the page, and this 'change' listener/);
  });

  it('leaves what a page sees and does as it was', async () => {
    const folder = workspace({
      'index.html': pageOf('<script src="app.js"></script>'),
      'app.js': WITNESS,
    });
    const server = await serveFolder(folder);
    const testimonies = () =>
      server.requests.filter((each) => each.startsWith('GET /seen')).map(decodeURIComponent);
    const browser = await launchBrowser();
    await (await browser.newPage()).goto(server.url);
    await until('the unwatched page', () => testimonies().length > 0);
    await browser.close();
    await watchPage(folder, server.url, '--repeat=2');
    server.stop();
    const [unwatched, watched] = testimonies();
    assert.match(unwatched, /microtask$/);
    assert.equal(watched, unwatched);
  });

  it('neither submits a form nor leaves the origin, and ends on a page that never rests', async () => {
    const other = await serveFolder(workspace());
    const { requests, gaps, lines, stderr } = await watchFiles(
      {
        'index.html':
          pageOf(`<form method="post" action="/order"></form><form action="/find"></form>
          <a href="${other.url}">away</a> <a href="/redirect">redirect</a>
          <a href="/logout">Log out</a> <a href="/item" data-method="delete">delete</a>
          <a href="#order" onclick="document.forms[0].submit(); return false">order</a>
          <a href="#find" onclick="document.forms[1].submit(); return false">find</a>
          <a href="/other.html">other</a>
          <script>
${LEAKS}
            setInterval(() => document.querySelector('main').replaceChildren(Math.random()), 10);
            fetch('/never');
          </script>`),
        'other.html': HEAD,
      },
      undefined,
      ({ url }, response) => {
        if (url === '/redirect') response.writeHead(302, { location: other.url }).end();
        return url === '/redirect' || url === '/never';
      },
    );
    other.stop();
    assert.deepEqual(other.requests, []);
    assert.deepEqual(
      requests.filter((each) => /order|find|logout|item/.test(each)),
      [],
    );
    assert.deepEqual(lines, ['index.html:9'], stderr);
    assert.deepEqual(
      gaps.map((gap) => /'(.*)' was not made: it submits/.exec(gap)?.[1]),
      ['/redirect', '/#order', '/#find'],
    );
  });

  it('makes the trips of a scenario, and says which leaks how many', async () => {
    const { lines, stderr } = await watchFiles(
      {
        'index.html': `${HEAD}<input><button hidden>Open</button><dialog>hello</dialog><script src="app.js"></script>`,
        'app.js': `const [input, button, dialog] = document.body.children;
          input.onkeydown = ({ key }) => (button.hidden = key !== 'Enter' || input.value !== 'demo');
          button.onclick = () => {
            dialog.showModal();
            for (const _ of 'ab') addEventListener('resize', () => {});
          };`,
        'trips.mjs': `export async function setup(page) {
            await page.fill('input', 'demo');
            await page.press('Enter');
          }
          export async function dialog(page) {
            await page.click('text=Open');
            await page.press('Escape');
          }
          export const idle = (page) => page.evaluate((title) => (document.title = title), 'idle');`,
      },
      ['--scenario', 'trips.mjs', '--repeat', '3'],
    );
    assert.deepEqual(lines, ['app.js:5'], stderr);
    assert.deepEqual(stderr.match(/The round trip .*/g), [
      "The round trip 'dialog' left 2 'resize' listeners each time, in 3 of 3.",
    ]);
  });

  it('lets a script with an integrity hash load, and says that its stores were not seen', async () => {
    const app = `const bus = { on() {} }; bus.on('a', () => {});\n${LEAKS}`;
    const hash = createHash('sha256').update(app).digest('base64');
    const { lines, gaps } = await watchFiles({
      'index.html': pageOf(`<script src="app.js" integrity="sha256-${hash}"></script>`),
      'app.js': app,
    });
    assert.deepEqual(lines, ['app.js:3']);
    assert.match(gaps.join(), /integrity/);
  });

  it('says that source maps are missing, and reads no file outside the root', async () => {
    const outside = workspace({ 'secret.js': LEAKS });
    const bundle = (options) =>
      buildSync({
        entryPoints: [join(outside, 'secret.js')],
        bundle: true,
        write: false,
        outfile: '/app.js',
        ...options,
      }).outputFiles[0].text;
    const scripts = {
      '/bare.js': bundle({ minify: true }),
      '/outside.js': bundle({ sourcemap: 'inline' }),
    };
    const { lines, gaps, code } = await watchFiles(
      { 'index.html': pageOf('<script src="bare.js"></script><script src="outside.js"></script>') },
      ['--repeat=2', '--strict'],
      ({ url }, response) => url in scripts && Boolean(response.end(scripts[url])),
    );
    assert.deepEqual([lines, code], [[], 2]);
    assert.match(gaps.join('\n'), /bare\.js has no source map/);
    assert.match(gaps.join('\n'), /secret\.js were not found under .*--root/);
  });

  it('finds RxJS in a minified bundle, and traces its uncaught error to the line that threw', async () => {
    const folder = workspace({
      'index.html': pageOf('<script src="app.js"></script>'),
      'main.js': `import { Subject, map, share } from 'rxjs';
        const prices = new Subject();
        const shared = prices.pipe(share());
        shared.subscribe(() => {});
        function visit() {
          shared.subscribe(() => {}).unsubscribe();
          shared.subscribe(() => {});
        }
        ${ON_VISIT}
        const rows = new Subject();
        const parsed = rows.pipe(map((row) => row.name));
        parsed.subscribe(() => {});
        rows.next(null);`,
    });
    const options = { bundle: true, minify: true, sourcemap: true, absWorkingDir: folder };
    buildSync({ ...options, entryPoints: ['main.js'], outfile: 'app.js' });
    const server = await serveFolder(folder);
    const { findings, stderr } = await watchPage(folder, server.url, '--repeat=2');
    server.stop();
    const verdicts = findings.map(({ kind, location }) => `${kind} ${location.line}`);
    assert.deepEqual(verdicts, ['uncaught-error 12', 'pile-up 7'], stderr);
    assert.ok(
      findings[0].related.some(({ location }) => location.line === 11),
      stderr,
    );
  });

  it('watches a window across a reload, and reports at Ctrl+C', async () => {
    const folder = workspace({
      'index.html': pageOf('<script src="app.js"></script>'),
      'app.js': `class View {
          constructor() {
            addEventListener('resize', () => this);
          }
          dispose() {}
        }
        if (sessionStorage.isReloaded) setInterval(() => new View().dispose(), 200);
        else location.reload((sessionStorage.isReloaded = true));`,
    });
    const server = await serveFolder(folder);
    const command = launchPage(folder, server.url, '--browser-flag=--headless');
    await command.printed(/found outlived-owner/);
    command.child.kill('SIGINT');
    const { lines, code } = await command.ended;
    server.stop();
    assert.deepEqual([lines, code], [['app.js:3'], 0]);
  });

  it('says what is wrong when it cannot do its job', async () => {
    const folder = workspace({ 'index.html': HEAD, 'empty.mjs': '' });
    const server = await serveFolder(folder);
    const dead = `http://127.0.0.1:${await freePort()}/`;
    const cases = [
      [[dead], /Cannot open .* nothing is listening there/],
      [[`${server.url}missing`], /its server answered 404/],
      [[server.url], /has no link .* --scenario/],
      [['ftp://127.0.0.1'], /is not the address of a page/],
      [[server.url, '--scenario', 'empty.mjs'], /has no round trip/],
      [[server.url, '--root', 'nowhere'], /There is no folder/],
      [[server.url, '--browser', process.execPath], /did not start as Chrome/],
    ] as const;
    for (const [args, message] of cases) {
      const { code, stderr } = await watchPage(folder, ...args, '--repeat=2');
      assert.match(stderr, message);
      assert.equal(code, 2);
    }
    const { stderr } = await streamscope(['page', server.url], { env: { PATH: folder } });
    server.stop();
    assert.match(stderr, /No Chrome, Chromium or Edge was found/);
  });
});
