import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { fixText } from '../../../src/lint/fixes';
import { NO_PROJECT } from '../../../src/lint/project';
import { ROOT } from '../../support/workspace';
import { fixes, outputOf } from './run';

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

const framework = createRequire(`${ROOT}/test/lint/frameworks/`);

const PAGE = `import { Window } from 'happy-dom';
import { EventEmitter } from 'node:events';
const page = new Window();
for (const name of ['document', 'Node', 'Element', 'SVGElement', 'Text', 'Comment']) globalThis[name] = page[name];
globalThis.window = page;
globalThis.navigator ??= page.navigator;
globalThis.Bus = new EventEmitter();
const held = () => console.log(Bus.listenerCount('a'));
`;
const BUS = "import { bus } from './bus.mjs';";

function runComponent(compiled: string, visit: string) {
  const files = { 'component.mjs': compiled, 'bus.mjs': 'export const bus = globalThis.Bus;' };
  const main = `${PAGE}const { default: A } = await import('./component.mjs');\n${visit}\nprocess.exit();`;
  return outputOf('main.mjs', main, files);
}

function runVue(_name: string, text: string) {
  const { parse, compileScript } = framework('vue/compiler-sfc');
  const { content } = compileScript(parse(text).descriptor, { id: 'a' });
  const visit = `const app = (await import('vue')).createApp({ ...A, render: () => null });
    app.mount(document.body); held(); app.unmount(); held();`;
  return runComponent(content, visit);
}

function runSvelte(_name: string, text: string) {
  const { js } = framework('svelte/compiler').compile(text, { generate: 'client' });
  const visit = `const { mount, unmount, flushSync } = await import('svelte');
    const app = mount(A, { target: document.body }); flushSync(); held(); await unmount(app); held();`;
  return runComponent(js.code, visit);
}

describe('a fixed Vue component', () => {
  const cases = {
    'releases in onUnmounted what its set-up and onMounted acquire': {
      code: `<script setup>
import { onMounted } from 'vue';
${BUS}
bus.on('a', () => {});
onMounted(() => {
  bus.on('a', () => {});
});
</script>`,
      before: '2 2',
      after: '2 0',
    },
    'gets a teardown among its options, by hand where the version is not known': {
      code: `<script>
${BUS}
export default {
  mounted() {
    bus.on('a', this.onA);
    bus.on('a', () => {});
  },
  methods: { onA() {} } // The last.
};
</script>`,
      before: '2 2',
      after: '2 0',
      isByHand: true,
      shows: /beforeUnmount\(\) \{\n {4}bus\.off\('a', this\.onA\);/,
    },
  };
  fixes('Clock.vue', '<template><p /></template>\n', cases, runVue);
});

describe('a fixed Svelte component', () => {
  const cases = {
    'releases in onDestroy, and in what onMount returns': {
      code: `<script>
  import { onMount } from 'svelte';
  ${BUS}
  bus.on('a', () => {});
  onMount(() => {
    bus.on('a', () => {});
  });
</script>`,
      before: '2 2',
      after: '2 0',
    },
  };
  fixes('Clock.svelte', '', cases, runSvelte);
});
