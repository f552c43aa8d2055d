import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launchBrowser } from '../support/browser';
import { CLI, execute, launch, lineOf } from '../support/cli';
import { openInspector } from '../support/inspector';
import { until } from '../support/until';
import { ROOT, workspace } from '../support/workspace';

const APP = `import { Component, h, render } from 'preact';
import { Subscription, fromEvent, interval, map, share } from 'rxjs';
import { StreamController } from 'streamscope';

const prices = interval(20).pipe(share());
const notes = StreamController.broadcast<string>();

class Ticker extends Component<object, { price?: string }> {
  componentDidMount(): void {
    prices
      .pipe(map(String))
      .subscribe((price) => this.setState({ price }));
  }
  componentWillUnmount(): void {}
  render() { return h('p', null, this.state.price); }
}

class Sound extends Component {
  private readonly held = new Subscription();
  private readonly stop = new AbortController();
  componentDidMount(): void {
    this.held?.add(fromEvent(window, 'resize').subscribe());
    addEventListener('scroll', () => this, { signal: this.stop.signal });
  }
  componentWillUnmount = (): void => (this.held.unsubscribe(), this.stop.abort());
  render() { return h('i', null, 'sound'); }
}

customElements.define('note-list', class NoteList extends HTMLElement {
  connectedCallback(): void { notes.stream.listen(() => this); }
  disconnectedCallback(): void {}
});

let isShown = false;
document.querySelector('button')!.addEventListener('click', () => {
  isShown = !isShown;
  render(isShown ? [h(Ticker, null), h(Sound, null), h('note-list', null)] : null, document.querySelector('main')!);
});
`;
const page = (script: string) =>
  `<!doctype html><link rel="icon" href="data:,"><button>Toggle</button><main></main><script type="module" src="${script}"></script>`;
const from = (name: string) => JSON.stringify(join(ROOT, 'node_modules', name));
const BUILD = `import esbuild from ${from('esbuild/lib/main.js')};
import { streamscope } from 'streamscope/esbuild';
const options = { entryPoints: ['app.ts'], bundle: true, outdir: '.', plugins: [streamscope()] };
`;

const SERVERS = {
  Vite: {
    'index.html': page('/app.ts'),
    'serve.mjs': `import { createServer } from ${from('vite/dist/node/index.js')};
      import { streamscope } from 'streamscope/vite';
      const server = await (await createServer({ plugins: [streamscope()], server: { host: '127.0.0.1', port: 0, fs: { strict: false } } })).listen();
      console.log('serving on', server.httpServer.address().port);`,
  },
  esbuild: {
    'index.html': page('/app.js'),
    'serve.mjs': `${BUILD}console.log('serving on', (await (await esbuild.context(options)).serve({ host: '127.0.0.1', port: 0, servedir: '.' })).port);`,
  },
};

describe('the bundler plugins', () => {
  let browser;
  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  for (const [name, files] of Object.entries(SERVERS)) {
    it(`show the components that leak when unmounted, with ${name}`, async () => {
      const inspector = await openInspector(
        browser,
        ['run', '--open', '--', 'node', 'serve.mjs'],
        workspace({ ...files, 'app.ts': APP }),
      );
      const app = await browser.newPage();
      try {
        const errors = [];
        app.on('pageerror', (error) => errors.push(error.message));
        await app.goto(
          `http://127.0.0.1:${(await inspector.command.printed(/serving on (\d+)/))[1]}/`,
        );
        for (let round = 0; round < 2; round++) {
          await app.click('button');
          await app.locator('p', { hasText: /\d/ }).waitFor();
          await app.click('button');
        }
        const cards = inspector.page.locator('.finding');
        await until('two findings', async () => (await cards.count()) >= 2);
        await app.waitForTimeout(700);
        assert.deepEqual(
          (await cards.locator('.card-head a.link').allTextContents()).sort(),
          ['.subscribe((price)', 'notes.stream'].map((text) => `app.ts:${lineOf(APP, text)}`),
        );
        assert.match(
          (await cards.allTextContents()).sort()[0],
          /Ticker was disposed.*events since/,
        );
        assert.equal(await inspector.page.locator('.node.stage', { hasText: 'map' }).count(), 1);
        assert.deepEqual(errors, []);
      } finally {
        await app.close();
        await inspector.close();
      }
    });
  }

  it('leave a classic worker running under Vite, though it cannot import the agent', async () => {
    const cwd = workspace({
      ...SERVERS.Vite,
      'app.ts': `const worker = new Worker(new URL('./doubler.ts', import.meta.url));
        worker.addEventListener('message', ({ data }) => (document.title = String(data)));
        worker.addEventListener('error', ({ message }) => (document.title = message));
        worker.postMessage(21);`,
      'doubler.ts': "self.addEventListener('message', ({ data }) => postMessage(data * 2));",
    });
    const server = launch([process.execPath, CLI, 'run', '--', 'node', 'serve.mjs'], { cwd });
    const app = await browser.newPage();
    try {
      const [, port] = await server.printed(/serving on (\d+)/);
      await app.goto(`http://127.0.0.1:${port}/`);
      assert.equal(await until('an answer of the worker', () => app.title()), '42');
    } finally {
      await app.close();
      server.child.kill();
      await server.ended;
    }
  });

  it('leave a build alone when Streamscope does not watch it', async () => {
    const cwd = workspace({ 'app.ts': APP, 'build.mjs': `${BUILD}await esbuild.build(options);` });
    assert.equal((await execute(['node', 'build.mjs'], { cwd })).code, 0);
    assert.doesNotMatch(readFileSync(join(cwd, 'app.js'), 'utf8'), /marks|WebSocket/);
  });
});
