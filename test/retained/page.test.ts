import assert from 'node:assert/strict';
import { launchPage, serveFolder, watchPage } from '../support/pages';
import { workspace } from '../support/workspace';
import { assertSizes, measureInInspector } from './sizes';

const PAGE = `<!doctype html><link rel="icon" href="data:,"><a href="#view">view</a><main></main>
<script src="node_modules/rxjs/dist/bundles/rxjs.umd.js"></script><script src="app.js"></script>`;
/** Each visit leaks one element of each class. Numbers with a fraction take 8 bytes each. */
const APP = `const handlers = new Set();
const store = { subscribe: (handler) => (handlers.add(handler), () => handlers.delete(handler)) };
const prices = new rxjs.Subject();
const tenths = (count) => new Array(count * 12_500).fill(0.5);
class Listens extends HTMLElement { data = tenths(1); connectedCallback() { addEventListener('resize', () => this); console.log(this); } }
class Polls extends HTMLElement { data = tenths(2); connectedCallback() { setInterval(() => this, 50); } }
class Maps extends HTMLElement { data = tenths(3); connectedCallback() { prices.subscribe(() => this); } }
class Observes extends HTMLElement { data = tenths(4); connectedCallback() { new ResizeObserver(() => this).observe(document.body); } }
class Stores extends HTMLElement { data = tenths(5); connectedCallback() { store.subscribe(() => this); } }
class Connects extends HTMLElement { data = tenths(6); connectedCallback() { new BroadcastChannel('news').onmessage = () => this; } }
class Clicks extends HTMLElement { data = tenths(7); connectedCallback() { document.addEventListener('click', () => this); } }
class Draws extends HTMLElement { data = tenths(8); connectedCallback() { requestAnimationFrame(() => this.connectedCallback()); } }
const views = [Draws, Listens, Polls, Maps, Observes, Stores, Connects, Clicks];
for (const View of views) customElements.define('a-' + View.name.toLowerCase(), View);
addEventListener('hashchange', () => {
  document.querySelector('main').replaceChildren(...(location.hash ? views.map((View) => new View()) : []));
});
`;

const SIZES = {
  Draws: 1.6,
  Clicks: 1.4,
  Connects: 1.2,
  Stores: 1,
  Observes: 0.8,
  Maps: 0.6,
  Polls: 0.4,
  Listens: 0.2,
};
/** Makes two visits at a user's pace. Views that are made within 50 ms count as one visit. */
const VISITS = `(async () => {
  for (const hash of ['view', '', 'view', '']) {
    location.hash = hash;
    await new Promise((resolve) => addEventListener('hashchange', resolve, { once: true }));
    await new Promise((resolve) => setTimeout(resolve, 60));
  }
})();`;

async function serve(app: string) {
  const folder = workspace({ 'index.html': PAGE, 'app.js': app });
  return { folder, ...(await serveFolder(folder)) };
}

describe("a page's memory, in Chromium", function () {
  this.timeout(180_000);

  it('is measured for listeners, timers, frames, RxJS, observers, stores and connections', async () => {
    const { folder, url, stop } = await serve(APP);
    const watching = watchPage(folder, url, '--repeat', '2', '--retained');
    const { findings, gaps, stderr } = await watching.finally(stop);
    assertSizes(findings, APP, SIZES);
    assert.match(stderr, /It is kept through <body> → ResizeObserver\./);
    assert.match(stderr, /It is kept through prices → observers\./);
    assert.deepEqual(gaps, []);
  });

  it('is measured when the inspector asks, while the user drives', async () => {
    const { folder, url, stop } = await serve(APP + VISITS);
    const command = launchPage(folder, url, '--open', '--browser-flag=--headless');
    const findings = await measureInInspector(command, 16).finally(stop);
    assertSizes(findings, APP, SIZES);
  });
});
