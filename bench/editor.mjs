// Activation of the .vsix, as VS Code itself reports it, each time in a new profile.
import { statSync } from 'node:fs';
import { ROUNDS, median, megabytes, ms, table, times } from './measure.mjs';
import { testSupport } from './test-support.mjs';

const { packageExtension, startEditor } = testSupport('code-server');
const { exampleProject } = testSupport('example-project');

/** Emmet is the peer, because it is built in and is activated by the same event. */
const NAMES = ['Streamscope', 'Emmet'];

async function activationTimes(vsix) {
  const { page, open, command, stop } = await startEditor(exampleProject(), { vsix });
  try {
    await open('ticker.mjs');
    await page.waitForSelector('.squiggly-warning');
    await command('Developer: Show Running Extensions');
    const texts = await Promise.all(
      NAMES.map((name) =>
        page
          .locator('.runtime-extensions-editor .extension', { hasText: name })
          .locator('.activation-time')
          .innerText(),
      ),
    );
    return texts.map((text) => Number(/(\d+)ms/.exec(text)[1]));
  } finally {
    await stop();
  }
}

const vsix = packageExtension();
const runs = [];
for (let round = 0; round < ROUNDS; round++) runs.push(await activationTimes(vsix));
const [ours, peers] = NAMES.map((_, index) => runs.map((run) => run[index]));
table(
  'The extension',
  ['Measure', 'Median', 'Worst', `Of ${NAMES[1]}'s`],
  [
    ['Activation', ms(median(ours)), ms(Math.max(...ours)), times(median(ours) / median(peers))],
    ['The .vsix', megabytes(statSync(vsix).size, 1), '', ''],
  ],
);
