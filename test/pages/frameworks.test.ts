import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { execute, lineOf } from '../support/cli';
import { copyOfApp, markedLines, serveApp, serveFolder, tool, watchPage } from '../support/pages';

/** Moves the lines of a component while its page is open, and waits for the hot update. */
const EDITING_SCENARIO = `import { readFileSync, writeFileSync } from 'node:fs';
export async function setup(page) {
  await page.evaluate('window.isSameDocument = true');
  const source = readFileSync('src/Mail.vue', 'utf8');
  writeFileSync('src/Mail.vue', source.replace('const unread', 'ref(1);\\nconst unread'));
  const isUpdated = () => performance.getEntries().some(({ name }) => name.includes('Mail.vue?t='));
  for (let looks = 0; !(await page.evaluate(isUpdated)); looks++)
    if (looks === 300) throw new Error('No update came.');
  if (!(await page.evaluate('window.isSameDocument'))) throw new Error('It was reloaded.');
}
export const mail = (page) => page.click('text=Mail').then(() => page.goBack());
export const sound = (page) => page.click('text=Sound').then(() => page.goBack());
`;

/** The agent's question leaves a context on the element, which leads to the component. */
const CONTEXT_SCENARIO = `export async function look(page) {
  await page.click('text=ticker');
  const kept = () => typeof document.querySelector('shop-ticker').__ngContext__.component?.__ngContext__;
  let type;
  while ((type = await page.evaluate(kept)) === 'undefined');
  console.log('The component keeps a ' + type);
  await page.goBack();
}
`;

async function watchApp(name: string, command: string[], { scenario = '', variables = {} } = {}) {
  const folder = copyOfApp(name);
  if (scenario) writeFileSync(`${folder}/trips.mjs`, scenario);
  const trips = scenario ? ['--scenario', 'trips.mjs'] : ['--repeat', '2'];
  const server = await serveApp(folder, command, variables);
  try {
    const outcome = await watchPage(folder, server.url, ...trips);
    assert.deepEqual(outcome.lines, markedLines(folder, 'src'), outcome.stderr);
    assert.deepEqual(outcome.gaps, []);
    return outcome;
  } finally {
    await server.stop();
  }
}

/** What each finding says has ended, such as `Ticker was destroyed`. */
function endings({ findings }) {
  return [...new Set(findings.map(({ message }) => message.split(',')[0]))].sort();
}

describe('streamscope page, on the apps of frameworks', function () {
  this.timeout(300_000);

  // Under `CI`, Angular puts RxJS into the bundle of the app. The editor's test serves it apart.
  it('names the Angular component, directive or provided service of each leak', async () => {
    const outcome = await watchApp('angular', ['ng', 'serve'], { variables: { CI: 'true' } });
    const owners = ['Basket', 'Sticky', 'Ticker', 'Totals'];
    assert.deepEqual(
      endings(outcome),
      owners.map((name) => `${name} was destroyed`),
    );
    assert.match(outcome.stderr, /takeUntilDestroyed/);
    assert.match(outcome.stderr, /The interval was created here: src\/basket.ts:34:5/);
    assert.doesNotMatch(outcome.stderr, /setInterval was created here/);
    assert.match(outcome.stderr, /Its notifier completed without a value/);
    assert.match(
      outcome.stderr,
      /The round trip '\/ticker' left 1 subscription each time, in 2 of 2/,
    );
  });

  it('does not make an Angular component keep its element', async () => {
    const folder = copyOfApp('angular');
    writeFileSync(`${folder}/look.mjs`, CONTEXT_SCENARIO);
    const server = await serveApp(folder, ['ng', 'serve']);
    const watching = watchPage(folder, server.url, '--scenario', 'look.mjs');
    const { stdout, stderr } = await watching.finally(server.stop);
    assert.match(stdout, /The component keeps a number/, stderr);
  });

  it('names the React component of each leak, under StrictMode', async () => {
    const outcome = await watchApp('react', ['vite']);
    assert.deepEqual(endings(outcome), [
      'Chart was unmounted',
      'Legacy was unmounted',
      'Report was unmounted',
    ]);
    assert.match(outcome.stderr, /cancelAnimationFrame\(\) in the effect's clean-up/);
    assert.match(outcome.stderr, /removeEventListener\(\) in componentWillUnmount/);
  });

  it('names the Vue component of each leak, on its line after a hot update', async () => {
    const outcome = await watchApp('vue', ['vite'], { scenario: EDITING_SCENARIO });
    assert.deepEqual(endings(outcome), ['Mail was unmounted']);
    assert.match(outcome.stderr, /in onUnmounted/);
  });

  it('names the Svelte component of each leak', async () => {
    const outcome = await watchApp('svelte', ['vite']);
    assert.deepEqual(endings(outcome), ['Counter was destroyed']);
  });

  it('proves the leaks of a minified build by round trips, and says what it could not see', async () => {
    const folder = copyOfApp('react');
    const built = await execute([tool('vite'), 'build', '--sourcemap'], { cwd: folder });
    assert.equal(built.code, 0, built.stderr);
    const server = await serveFolder(`${folder}/dist`);
    const { findings, gaps, lines, stderr } = await watchPage(folder, server.url, '--repeat', '2');
    server.stop();

    const ofStore = `src/views.jsx:${lineOf(readFileSync(`${folder}/src/views.jsx`, 'utf8'), 'store.subscribe(() => draw')}`;
    const others = markedLines(folder, 'src').filter((line) => line !== ofStore);
    assert.deepEqual(lines, others, stderr);
    assert.ok(
      findings.every(({ kind, certainty }) => kind === 'pile-up' && certainty === 'proven'),
    );
    assert.equal(gaps.length, 1);
    assert.match(gaps[0], /minified.*stores were not seen/);
  });
});
