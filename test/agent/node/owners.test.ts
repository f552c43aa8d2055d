import assert from 'node:assert/strict';
import { judges } from '../../support/cases';
import { watch, watchCommand } from '../../support/cli';
import { workspace } from '../../support/workspace';

const PRELUDE = `const { EventEmitter } = require('node:events');
const { Subject } = require('rxjs');
const bus = new EventEmitter().setMaxListeners(0);
const subject = new Subject();
let ticks = 0;
const feed = setInterval(() => {
  bus.emit('tick');
  subject.next(ticks);
  if (++ticks === 25) clearInterval(feed);
}, 40);
`;

const LEAKING_VIEW = `class View {
  constructor() { bus.on('tick', () => this.draw()); } // outlived-owner
  draw() {}
  dispose() {}
}
new View().dispose();
`;

describe('the owner of a subscription in Node', () => {
  judges(
    PRELUDE,
    {
      'is found for one forgetful object among thousands': `class View {
        constructor() { this.subscription = subject.subscribe(() => {}); } // outlived-owner
        dispose(forgets) { if (!forgets) this.subscription.unsubscribe(); }
      }
      for (let index = 0; index < 20000; index++) new View().dispose(index === 19998);`,
      'is found where two classes share a handler and a hot loop': `const handler = () => {};
      class Tidy {
        constructor() { bus.on('tick', handler); }
        dispose() { bus.off('tick', handler); }
      }
      class Untidy {
        constructor() { subject.subscribe(handler); } // outlived-owner
        dispose() {}
      }
      for (let index = 0; index < 20000; index++) new Tidy().dispose();
      new Untidy().dispose();`,
      'is the run of a factory that returns a teardown': {
        source: `function createView() {
          subject.subscribe(() => {}); // outlived-owner
          const kept = subject.subscribe(() => {});
          return Object.freeze({ dispose: () => kept.unsubscribe() });
        }
        createView().dispose();
        createView();`,
        message: /The result of createView was disposed/,
      },
      'is the run of an effect': {
        source: `const useEffect = (effect) => effect();
        function Clock() {
          return useEffect(() => {
            bus.on('tick', () => {}); // outlived-owner
            return () => {};
          });
        }
        Clock()();`,
        message: /An effect of Clock was cleaned up/,
      },
      'is an object of a constructor function': `function Legacy() {
        bus.on('tick', this.draw.bind(this)); // outlived-owner
      }
      Legacy.prototype.draw = function () {};
      Legacy.prototype.destroy = function () {};
      new Legacy().destroy();`,
      'is an object whose teardown is a field that is set later': `class View {
        subscription = subject.subscribe(() => {}); // outlived-owner
        dispose = () => console.log('disposed');
      }
      new View().dispose();`,
      'is an object that inherits its teardown from a dependency': {
        files: {
          'node_modules/base/index.js':
            'module.exports = class { dispose() { return new Error().stack.split("\\n").slice(1, 3).join(); } };',
        },
        source: `class View extends require('base') {
          constructor() { super(); bus.on('tick', () => {}); } // outlived-owner
        }
        const view = new View();
        console.log(Object.keys(view), view.dispose === view.dispose, view.dispose());`,
      },
      'is not blamed for what it subscribes to after it is used again': `class View {
        start() { this.subscription = subject.subscribe(() => {}); }
        dispose() { this.subscription.unsubscribe(); }
      }
      const view = new View();
      view.start();
      view.dispose();
      view.start();`,
      'is not given a subscription that a marked call did not make': `const other = { on() {} };
      const listenForever = () => bus.on('tick', () => {});
      class View {
        constructor() {
          other.on('tick', () => {}); // unseen
          listenForever();
        }
        dispose() {}
      }
      new View().dispose();`,
      'has not ended when its close only hides it': `class Menu {
        constructor() { bus.on('tick', () => this.toggle()); }
        toggle() { if (this.isShown) this.close(); else this.isShown = true; }
        close() { this.isShown = false; }
      }
      new Menu();`,
      'has not ended when its destroy removes one entry': `class Store {
        byId = {};
        items = [];
        constructor() { bus.on('tick', () => {}); }
        destroy(id) { delete this.byId[id]; }
        dispose(id) { this.items = this.items.filter((item) => item.id !== id); }
      }
      const store = new Store();
      store.destroy('a');
      store.dispose('b');`,
      'is the signal that its function is given': {
        source: `function follow({ signal }) {
        bus.on('tick', () => {}); // outlived-owner
        const tidy = () => {};
        bus.on('tick', tidy);
        signal.addEventListener('abort', () => bus.off('tick', tidy));
      }
      const controllers = [new AbortController(), new AbortController(), new AbortController()];
      controllers.forEach(follow);
      controllers.slice(1).forEach((controller) => controller.abort());`,
        message: /The signal was aborted/,
      },
      'is an object that a package made, and that the user shuts down': {
        files: {
          'node_modules/breaker/package.json': '{ "name": "breaker", "version": "4.1.0" }',
          'node_modules/breaker/index.js': `module.exports = class Breaker {
          constructor(isTidy) { this.isTidy = isTidy; this.timer = setInterval(() => {}, 50).unref(); }
          shutdown() { if (this.isTidy) clearInterval(this.timer); }
        };`,
        },
        source: `const Breaker = require('breaker');
      for (let count = 0; count < 2; count++) {
        const tidy = new Breaker(true); // seen
        const untidy = new Breaker(false); // outlived-owner
        tidy.shutdown();
        untidy.shutdown();
      }`,
        message: /Breaker was shut down, .* interval .* breaker 4\.1\.0 does this for your call/,
      },
      'is found in what a compiler makes, which is never given a mark to keep in its cache': {
        files: {
          'node_modules/compiler/index.js': `const handle = require.extensions['.js'];
        require.extensions['.js'] = (module, file) => {
          const compile = module._compile;
          module._compile = (code) => {
            console.log(code);
            return compile.call(module, code, file);
          };
          handle(module, file);
        };`,
        },
        command: ['node', '--require', 'compiler', 'main.cjs'],
        source: LEAKING_VIEW,
      },
      'is not kept alive': {
        command: ['node', '--expose-gc', 'main.cjs'],
        source: `class View {
          constructor() { bus.on('tick', function () {}); }
          dispose() {}
        }
        const weak = new WeakRef(new View());
        setTimeout(() => { gc(); console.log(weak.deref()); }, 300);`,
      },
      'leaves the text of functions, and the file, as the user wrote them': `${LEAKING_VIEW}
      console.log(String(View), String(Function.prototype.toString));
      console.log(require('node:fs').readFileSync(__filename, 'utf8'));
      console.log(Object.keys(globalThis));`,
      'leaves the stack of an error that a module throws as it loads': {
        files: {
          'broken.cjs': "class A { dispose() {} }\nthrow new Error('mine');",
          'typo.cjs': 'class A { dispose() {} ',
        },
        source: `for (const file of ['./broken.cjs', './typo.cjs'])
          try { require(file); } catch (error) { console.log(error.stack); }
        try { require('node:fs').readFileSync('missing'); } catch (error) { console.log(error.stack); }
        ${LEAKING_VIEW}`,
      },
      'leaves a marked function able to run in another realm': `class View {
        listen(source) { source.on('tick', () => {}); return 'listening'; } // unseen
        dispose() {}
      }
      const { runInNewContext } = require('node:vm');
      const text = runInNewContext('Function.prototype.toString').call(View);
      console.log(runInNewContext('new (' + text + ')().listen({ on() {} })')); // unseen`,
      'is a gap while coverage is measured': {
        command: ['env', 'NODE_V8_COVERAGE=coverage', 'node', 'main.cjs'],
        source: LEAKING_VIEW.replace(' // outlived-owner', ''),
        gaps: [/owners .* not followed, because coverage is being measured/],
      },
      'is a gap in minified code': {
        source: `class View{constructor(){bus.on('tick',()=>{})}dispose(){}}${'0;'.repeat(600)}new View().dispose();`,
        gaps: [/because it is minified/],
      },
    },
    { name: 'main.cjs' },
  );

  for (const folder of ['[id]', 'A~1', 'a%20b #1', 'données']) {
    it(`is found in a folder named ${folder}`, async () => {
      const files = {
        [`${folder}/main.cjs`]: PRELUDE + LEAKING_VIEW,
        [`${folder}/main.mjs`]: `import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);${PRELUDE}${LEAKING_VIEW}`,
      };
      const cwd = workspace(files);
      const runs = await Promise.all(
        Object.keys(files).map((file) => watchCommand(['node', file], cwd)),
      );
      assert.deepEqual(
        runs.map(({ verdicts }) => verdicts),
        [['outlived-owner 12'], ['outlived-owner 12']],
      );
    });
  }

  const CHAINED = `import { EventEmitter } from 'node:events';
const bus = new EventEmitter();
const ignore = () => {};
class View {
  constructor() { bus.on('a', ignore).on('tick', () => this.draw()); }
  draw() {}
  dispose() { bus.off('a', ignore); }
}
new View().dispose();
for (const at of [300, 600, 900]) setTimeout(() => bus.emit('tick'), at);`;
  const LOADERS = {
    'main.mjs': [],
    'main.mts': ['--import', 'tsx'],
    'main.cts': ['--import', 'tsx'],
    'main.ts': ['--require', 'tsx/cjs'],
  };
  for (const [name, flags] of Object.entries(LOADERS)) {
    it(`has its own column after a mark on its line, in ${[...flags, name].join(' ')}`, async () => {
      const { findings, gaps } = await watch(CHAINED, { name, flags });
      const column = CHAINED.split('\n')[4].indexOf("on('tick'") + 1;
      assert.deepEqual(
        findings.map(({ location }) => [location.line, location.column]),
        [[5, column]],
      );
      assert.deepEqual(gaps, []);
    });
  }
});
