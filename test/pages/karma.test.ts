import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BROWSER_FLAGS, chromium } from '../../scripts/tools.mjs';
import { execute } from '../support/cli';
import { copyOfApp, tool } from '../support/pages';
import { freePort } from '../support/port';
import { ROOT } from '../support/workspace';

const SPECS = `import { Component, inject } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { TestBed, discardPeriodicTasks, fakeAsync } from '@angular/core/testing';
import { Subject } from 'rxjs';

const news = new Subject<void>();

@Component({ selector: 'leaky-view', template: '' })
class Leaky {
  constructor() {
    news.subscribe(() => this);
  }
}

@Component({ selector: 'sound-view', template: '' })
class Sound {
  constructor() {
    news.pipe(takeUntilDestroyed()).subscribe(() => this);
  }
}

it('leaks', () => expect(TestBed.createComponent(Leaky)).toBeTruthy());
it('leaks again', () => expect(TestBed.createComponent(Leaky)).toBeTruthy());
it('is sound', () => expect(TestBed.createComponent(Sound)).toBeTruthy());
it('has its own source', () => expect(new Subject().subscribe()).toBeTruthy());
it('has a fake clock', fakeAsync(() => {
  expect(setInterval(() => inject, 10)).toBeDefined();
  discardPeriodicTasks();
}));
`;

function configurationFor(port: number): string {
  const browser = { base: 'Streamscope', path: chromium(), flags: BROWSER_FLAGS };
  return `const { launcher } = require(${JSON.stringify(join(ROOT, 'dist/karma.cjs'))});
    module.exports = (config) => config.set({
      frameworks: ['jasmine'],
      plugins: [require('karma-jasmine'), launcher],
      customLaunchers: { Watched: ${JSON.stringify(browser)} },
      browsers: ['Watched'],
      reporters: ['dots'],
      hostname: '127.0.0.1',
      listenAddress: '127.0.0.1',
      port: ${port},
      browserNoActivityTimeout: 120000,
    });`;
}

describe('the Karma launcher', function () {
  this.timeout(300_000);

  it("fails each spec of ng test that leaks, after Angular's own clean-up", async () => {
    const cwd = copyOfApp('angular');
    writeFileSync(join(cwd, 'src/views.spec.ts'), SPECS);
    writeFileSync(join(cwd, 'karma.conf.cjs'), configurationFor(await freePort()));
    const env = { ...process.env, NG_CLI_ANALYTICS: 'false', NO_COLOR: '1' };
    const { stdout, stderr, code } = await execute([tool('ng'), 'test', '--no-watch'], {
      cwd,
      env,
    });

    const blamed = [...stdout.matchAll(/The test '(.*)' has ended.*\s+--> (\S+)/g)];
    assert.deepEqual(
      [...new Set(blamed.map(([, title, location]) => `${title} at ${location}`))].sort(),
      ['leaks again at src/views.spec.ts:11:10', 'leaks at src/views.spec.ts:11:10'],
      stdout + stderr,
    );
    assert.match(stdout, /Executed 5 of 5.*\(2 FAILED\)/);
    assert.equal(code, 1);
  });
});
