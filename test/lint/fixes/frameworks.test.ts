import assert from 'node:assert/strict';
import { fixText } from '../../../src/lint/fixes';
import { NO_PROJECT } from '../../../src/lint/project';
import { fixes } from './run';

const NEWS = `const news = new Subject();
const held = () => console.log(news.observers.length);
`;

/** An injector stands in for the view: Angular ends both in the same way. */
const ANGULAR = `import '@angular/compiler';
import * as ng from '@angular/core';
import { Component, effect, signal } from '@angular/core';
import { Subject, map } from 'rxjs';
${NEWS}const injector = ng.createEnvironmentInjector(
  [{ provide: ng.ɵINJECTOR_SCOPE, useValue: 'root' }, { provide: ng.ɵChangeDetectionScheduler, useValue: { notify() {} } }],
  ng.Injector.NULL,
);
const make = (type) => ng.runInInjectionContext(injector, () => new type());
const flush = () => injector.get(ng.ɵEffectScheduler).flush();
`;

describe('a fixed Angular component', () => {
  fixes('a.ts', ANGULAR, {
    'uses takeUntilDestroyed, in its constructor and outside it': {
      code: `@Component({ template: '' })
class A {
  constructor() {
    news.subscribe();
  }
  ngOnInit() {
    news
      .pipe(map(String))
      .subscribe(() => {});
  }
}
make(A).ngOnInit();
held();
injector.destroy();
held();`,
      before: '2 2',
      after: '2 0',
      shows:
        /news\.pipe\(takeUntilDestroyed\(\)\)[^]*map\(String\), takeUntilDestroyed\(this\.destroyRef\)\)/,
    },
    "releases an effect's subscription at each run": {
      code: `@Component({ template: '' })
class A {
  id = signal(1);
  constructor() {
    effect(() => {
      this.id();
      news.subscribe();
    });
  }
}
const a = make(A);
flush();
a.id.set(2);
flush();
held();
injector.destroy();
held();`,
      before: '2 2',
      after: '1 0',
      shows: /effect\(\(onCleanup\) =>/,
    },
    'completes an observer only by hand': {
      code: `@Component({ template: '' })
class A {
  constructor() {
    news.subscribe({ complete: () => console.log('done') });
  }
}
make(A);
injector.destroy();
held();`,
      before: '1',
      after: 'done 0',
      isByHand: true,
    },
  });

  it('gets an ngOnDestroy where Angular is too old for takeUntilDestroyed', () => {
    const text = `${ANGULAR}@Component({}) class A {\n  ngOnInit() {\n    news.subscribe();\n  }\n}\n`;
    const fixed = fixText('a.ts', text, { ...NO_PROJECT, versionOf: () => 15 }).text;
    assert.match(fixed, /ngOnDestroy\(\): void/);
    assert.doesNotMatch(fixed, /takeUntilDestroyed/);
  });
});

const REACT = `import React, { useEffect } from 'react';
import { act, create } from 'react-test-renderer';
import { Subject } from 'rxjs';
${NEWS}globalThis.IS_REACT_ACT_ENVIRONMENT = true;
function visit(type) {
  let root;
  act(() => { root = create(React.createElement(type)); });
  held();
  act(() => root.unmount());
  held();
}
`;

describe('a fixed React component', () => {
  fixes('a.js', REACT, {
    'releases what each of its effects holds': {
      code: `function A() {
  useEffect(() => {
    news.subscribe();
    news.subscribe();
    const unused = 1;
  }, []);
  useEffect(() => {
    news.subscribe();
    return () => console.log('cleaned');
  }, []);
  return null;
}
visit(A);`,
      before: '3 cleaned 3',
      after: '3 cleaned 0',
    },
    'gets a componentWillUnmount': {
      code: `class A extends React.Component {
  componentDidMount() {
    news.subscribe();
  }
  render() { return null; }
}
visit(A);`,
      before: '1 1',
      after: '1 0',
    },
  });
});
