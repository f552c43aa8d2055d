import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { judges } from '../../support/cases';
import { ROOT } from '../../support/workspace';

/** Lists that nothing in Streamscope has heard of: one in sight, one in a closure, and a queue of jobs. */
const LISTS = `exports.Hub = class {
  topics = new Map();
  on(topic, handler) { this.topics.set(topic, [...(this.topics.get(topic) ?? []), { handler }]); }
  off(topic, handler) {
    const entries = this.topics.get(topic);
    entries.splice(entries.findIndex((entry) => entry.handler === handler), 1);
  }
  enrol(handler) { this.on('tick', handler); }
  emit(topic) { for (const { handler } of this.topics.get(topic) ?? []) handler(); }
};
exports.createStore = () => {
  let handlers = [];
  return {
    subscribe(handler) {
      handlers.push(handler);
      return () => { handlers = handlers.filter((each) => each !== handler); };
    },
    dispatch() { for (const handler of handlers) handler(); },
  };
};
exports.Queue = class {
  jobs = [];
  schedule(job) { this.jobs.push(job); setTimeout(() => this.jobs.shift()(), 800); }
};`;

const PRELUDE = `const { Hub, createStore, Queue } = require('lists');
const [hub, store] = [new Hub(), createStore()];
let ticks = 0;
const feed = setInterval(() => {
  hub.emit('tick');
  store.dispatch();
  if (++ticks === 25) clearInterval(feed);
}, 50);
`;

describe('a subscriber list that nobody has described', () => {
  judges(
    PRELUDE,
    {
      'holds the handler of a disposed owner': `class View {
        draw = () => {};
        constructor() {
          hub.on('rare', this.draw); // outlived-owner
          hub.on('tidy', this.draw);
        }
        dispose() { hub.off('tidy', this.draw); }
      }
      new View().dispose();
      new View().dispose();`,
      'is not blamed where owners share a handler, and the disposed ones have removed it': `const draw = () => {};
      class View {
        constructor() { hub.on('tick', draw); }
        dispose() { hub.off('tick', draw); }
      }
      const views = [new View(), new View(), new View()];
      setTimeout(() => views.slice(0, 2).forEach((view) => view.dispose()), 200);`,
      'is found behind a method of any name': `class View {
        constructor() {
          hub.enrol(() => { // outlived-owner
            this.count++;
          });
        }
        dispose() {}
      }
      new View().dispose();`,
      'is found in a closure, by the calls that still come': {
        source: `class View {
          constructor() {
            store.subscribe(() => this.draw()); // outlived-owner
            this.stop = store.subscribe(() => this.draw());
          }
          draw() {}
          dispose() { this.stop(); }
        }
        new View().dispose();`,
        message: /this handler is still live \(\d+ events since\)/,
      },
      'is not a queue whose jobs run once, late': `const queue = new Queue();
      class View {
        constructor() { queue.schedule(() => this.draw()); }
        draw() {}
        dispose() {}
      }
      new View().dispose();
      new View().dispose();`,
      'piles up with no owner': `const timer = setInterval(() => {
        hub.on('news', () => {}); // pile-up
        if (ticks > 23) clearInterval(timer);
      }, 20);`,
      'is found where it is written by hand, in a closure': `function createSignal() {
        const watchers = new Set();
        return (watcher) => {
          watchers.add(watcher);
          return () => watchers.delete(watcher);
        };
      }
      const follow = createSignal();
      const timer = setInterval(() => {
        follow(() => {}); // pile-up
        follow(() => {})();
        if (ticks > 23) clearInterval(timer);
      }, 20);`,
      'is looked at without running a getter or a trap': {
        unseen: 'A list behind a getter cannot be reached.',
        source: `const spy = new Proxy({}, { ownKeys: () => (console.log('trap'), []) });
        const services = { get hub() { console.log('getter'); return hub; } };
        Object.defineProperty(hub, 'lazy', { enumerable: true, get: () => console.log('lazy') });
        hub.spy = spy;
        services.hub.on('news', () => {});
        hub.on('news', () => {});`,
      },
    },
    { name: 'main.cjs', files: { 'node_modules/lists/index.js': LISTS } },
  );
});

describe("a published package's subscriber list", () => {
  const from = (name: string) =>
    `require(${JSON.stringify(join(ROOT, 'test/agent/packages/node_modules', name))})`;
  const PACKAGES = {
    eventemitter3: [
      `new (${from('eventemitter3')})()`,
      "list.emit('x')",
      "list.on('x', this.draw)",
      "list.off('x', this.draw)",
    ],
    mitt: [
      `${from('mitt')}()`,
      "list.emit('x')",
      "list.on('x', this.draw)",
      "list.off('x', this.draw)",
    ],
    Redux: [
      `${from('redux')}.legacy_createStore(() => 0)`,
      "list.dispatch({ type: 'x' })",
      'this.stop = list.subscribe(this.draw)',
      'this.stop()',
    ],
    Kefir: [
      `${from('kefir')}.withInterval(50, (emitter) => emitter.emit(1))`,
      '',
      'list.onValue(this.draw)',
      'list.offValue(this.draw)',
    ],
  };
  const cases = Object.entries(PACKAGES).map(([name, [list, emit, subscribe, release]]) => [
    `is judged in ${name}`,
    `const list = ${list};
    setInterval(() => { ${emit} }, 50);
    setTimeout(() => process.exit(0), 1200);
    class Tidy {
      draw = () => {};
      constructor() { ${subscribe}; }
      dispose() { ${release}; }
    }
    class Untidy {
      draw = () => {};
      constructor() { ${subscribe}; } // outlived-owner
      dispose() {}
    }
    for (const View of [Tidy, Tidy, Untidy]) new View().dispose();`,
  ]);
  judges('', Object.fromEntries(cases), { name: 'main.cjs' });
});

describe('RxJS that is bundled into the program', () => {
  const bundle = (minify) =>
    buildSync({
      stdin: { contents: "module.exports = require('rxjs');", resolveDir: ROOT },
      bundle: true,
      platform: 'node',
      minify,
      write: false,
    }).outputFiles[0].text;
  const source = `const { Subject, map } = require('./bundle.cjs');
  const prices = new Subject();
  let count = 0;
  const timer = setInterval(() => {
    prices.pipe(map(String)).subscribe(() => {}); // pile-up
    if (++count === 50) clearInterval(timer);
  }, 25);`;
  judges(
    '',
    {
      'is watched': { source, files: { 'bundle.cjs': bundle(false) } },
      'is a gap where it is minified': {
        source: source.replace('pile-up', 'unseen'),
        files: { 'bundle.cjs': bundle(true) },
        gaps: [/RxJS that is bundled into bundle\.cjs was not watched, because it is minified/],
      },
    },
    { name: 'main.cjs' },
  );
});
