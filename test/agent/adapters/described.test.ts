import { judges } from '../../support/cases';

/** A library that nothing in Streamscope has heard of. */
const PIGEON = `const everyone = new Set();
class Loft {
  birds = new Set();
  enlist(topic, handler) {
    const ring = { topic, handler, retire: () => this.birds.delete(ring) };
    this.birds.add(ring);
    return ring;
  }
  dismiss(ring) { this.birds.delete(ring); }
  forget(topic, handler) { for (const ring of this.birds) if (ring.handler === handler) this.birds.delete(ring); }
  empty(topic) { for (const ring of this.birds) if (ring.topic === topic) this.birds.delete(ring); }
}
module.exports = { Loft, heed(handler) { everyone.add(handler); return () => everyone.delete(handler); } };`;

const CONFIG = {
  apis: [
    {
      name: 'pigeon',
      noun: 'ring',
      acquire: 'loft.enlist(topic, handler)',
      release: [
        'handle.retire()',
        'loft.dismiss(handle)',
        'loft.forget(topic, handler)',
        'loft.empty(topic)',
      ],
    },
    { name: 'heed', acquire: 'heed(handler)', release: 'handle()' },
  ],
  lifetimes: [{ name: 'screen', teardown: 'leave', ended: 'was left' }],
};

const PRELUDE = `const { Loft, heed } = require('pigeon');
const loft = new Loft();
setTimeout(() => {}, 1000);
process.on('exit', () => console.log(loft.birds.size));
`;

describe('an API and a lifetime that only the configuration describes', () => {
  judges(
    PRELUDE,
    {
      'have their leak found': {
        source: `class Screen {
          enter() { loft.enlist('news', () => this.draw()); } // outlived-owner
          leave() {}
        }
        for (const screen of [new Screen(), new Screen()]) { screen.enter(); screen.leave(); }`,
        message: /Screen was left, and this 'news' ring is still live/,
      },
      'have the leak of a plain function found': `class Screen {
        enter() { this.stop = heed(() => {}); } // outlived-owner
        leave(forgets) { if (!forgets) this.stop(); }
      }
      for (const forgets of [false, true]) { const screen = new Screen(); screen.enter(); screen.leave(forgets); }`,
      'are released in each way that is described': `class Screen {
        constructor(release) { this.release = release; }
        enter() {
          this.handler = () => {};
          this.ring = loft.enlist('news', this.handler); // seen
          this.stop = heed(this.handler); // seen
        }
        leave() { this.release(this); this.stop(); }
      }
      const ways = [
        ({ ring }) => ring.retire(),
        ({ ring }) => loft.dismiss(ring),
        ({ handler }) => loft.forget('news', handler),
        () => loft.empty('news'),
      ];
      for (const release of ways.reverse()) { const screen = new Screen(release); screen.enter(); screen.leave(); }`,
      'pile up with no owner': `let count = 0;
      const timer = setInterval(() => {
        loft.enlist('news', () => {}); // pile-up
        if (++count === 60) clearInterval(timer);
      }, 25);`,
      'are a gap where the receiver is an expression': {
        source: `const lofts = () => loft;
        lofts().enlist('news', () => {});`,
        unseen: 'The call cannot be followed.',
        gaps: [/enlist\(\) was not followed, because its receiver is an expression/],
      },
    },
    {
      name: 'main.cjs',
      files: {
        'node_modules/pigeon/index.js': PIGEON,
        'streamscope.config.json': JSON.stringify(CONFIG),
      },
    },
  );
});
