// Runs inside the real extension host.
import { writeFileSync } from 'node:fs';
import Mocha from 'mocha';

export async function run() {
  const mocha = new Mocha({ timeout: 45_000, reporter: Mocha.reporters.Base, forbidPending: true });
  mocha.suite.emit('pre-require', globalThis, 'suite', mocha);
  require('./extension.suite');
  const results = [];
  await new Promise((resolve) =>
    mocha
      .run(resolve)
      .on('pass', (test) => results.push({ title: test.fullTitle() }))
      .on('fail', (test, error) => results.push({ title: test.fullTitle(), error: error.stack })),
  );
  writeFileSync(process.env.STREAMSCOPE_SUITE_RESULTS, JSON.stringify(results));
}
