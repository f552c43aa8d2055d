import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BROWSER_FLAGS, chromium } from '../../scripts/tools.mjs';
import { execute } from '../support/cli';
import { copyOfApp, serveApp, tool } from '../support/pages';
import { ROOT } from '../support/workspace';

const specFor = (url: string) => `import { test as base } from '@playwright/test';
import { failOnLeaks } from ${JSON.stringify(join(ROOT, 'dist/playwright.cjs'))};

const test = base.extend(failOnLeaks());
test.use({
  launchOptions: ${JSON.stringify({ executablePath: chromium(), args: BROWSER_FLAGS })},
});

for (const view of ['Mail', 'Sound']) {
  test(view, async ({ page }) => {
    await page.goto('${url}');
    for (let visit = 0; visit < 2; visit++) {
      await page.getByRole('link', { name: view }).click();
      await page.locator('p').waitFor();
      await page.goBack();
      await page.locator('p').waitFor({ state: 'detached' });
      await page.waitForTimeout(60);
    }
  });
}
`;

describe('the Playwright fixture', function () {
  this.timeout(240_000);

  it('fails the test that leaks, on the line of the leak, and no other test', async () => {
    const cwd = copyOfApp('vue');
    const server = await serveApp(cwd, ['vite']);
    writeFileSync(join(cwd, 'views.spec.js'), specFor(server.url));
    const command = [tool('playwright'), 'test', '--reporter=json', '--timeout=100000'];
    const { stdout } = await execute(command, { cwd });
    await server.stop();

    const [mail, sound] = JSON.parse(stdout).suites[0].specs.map(
      ({ tests }) => tests[0].results[0],
    );
    assert.equal(sound.status, 'passed', stdout);
    assert.equal(mail.status, 'failed');
    assert.match(mail.error.message, /Mail was unmounted.*\n.*src\/Mail\.vue:10:5/);
  });
});
