import { judges } from '../../support/cases';

const PRELUDE = `import { setTimeout as sleep } from 'node:timers/promises';
const endSoon = async () => { await sleep(1200); process.exit(0); };
`;

describe('a timer', () => {
  judges(PRELUDE, {
    'outlives an owner that does not clear its interval': {
      source: `class Clock {
        constructor() { setInterval(() => this.draw(), 40).unref(); } // outlived-owner
        draw() {}
        dispose() {}
      }
      new Clock().dispose();
      await endSoon();`,
      message: /Clock was disposed, and this interval is still running \(\d+ ticks since\)/,
    },
    'is released by each way of clearing it': `import timers from 'node:timers';
      class Clock {
        constructor(clear) {
          this.timer = timers.setInterval(() => {}, 40); // seen
          this.clear = clear;
        }
        dispose() { this.clear(this.timer); }
      }
      const ways = [clearInterval, clearTimeout, (timer) => timer.close(), (timer) => clearInterval(+timer)];
      for (const clear of ways) new Clock(clear).dispose();
      await endSoon();`,
    'outlives its owner as a chain of timeouts': {
      source: `class Poller {
        poll() { setTimeout(() => this.poll(), 40); } // outlived-owner
        dispose() {}
      }
      const poller = new Poller();
      poller.poll();
      await sleep(10);
      poller.dispose();
      await endSoon();`,
      message: /Poller was disposed, and this timer chain is still running/,
    },
    'outlives its owner as a chain that awaits between its steps': `class Poller {
        async poll() {
          await sleep(5);
          setTimeout(() => this.poll(), 150); // outlived-owner
        }
        dispose() {}
      }
      const poller = new Poller();
      await poller.poll();
      poller.dispose();
      await endSoon();`,
    'is no leak in an owner that is started again': `class Poller {
        start() { this.isOn = true; this.poll(); }
        async poll() {
          await sleep(1);
          if (this.isOn) setTimeout(() => this.poll(), 30); // seen
        }
        dispose() { this.isOn = false; }
      }
      const poller = new Poller();
      poller.start();
      await sleep(200);
      poller.dispose();
      await sleep(150);
      poller.start();
      await endSoon();`,
    'piles up inside a package that polls for ever': {
      files: {
        'node_modules/poll/index.js':
          'module.exports = (limit) => { const check = () => { Promise.resolve().then(() => setTimeout(check, 25)); }; check(); return new Promise((resolve) => setTimeout(resolve, limit)); };',
      },
      source: `import poll from 'poll';
      for (let job = 0; job < 40; job++) await poll(30); // pile-up
      process.exit(0);`,
    },
    'is no leak as a chain that stops at its next step': `class Poller {
        poll() {
          if (this.isDisposed) return;
          setTimeout(() => this.poll(), this.steps++ < 3 ? 10 : 900); // seen
        }
        steps = 0;
        dispose() { this.isDisposed = true; }
      }
      const poller = new Poller();
      poller.poll();
      while (poller.steps < 4) await sleep(10);
      poller.dispose();
      await endSoon();`,
    'is no leak as one timeout that its owner leaves to run out': {
      unseen: 'A single timeout is no subscription.',
      source: `class Toast {
        constructor() { setTimeout(() => console.log('gone'), 1000); }
        dispose() {}
      }
      new Toast().dispose();`,
    },
    'serves the observable that starts it': `import { Observable } from 'rxjs';
      const ticks = new Observable((subscriber) => {
        const timer = setInterval(() => subscriber.next(), 40); // seen
        return () => clearInterval(timer);
      });
      const subscription = ticks.subscribe(() => {});
      await sleep(300);
      subscription.unsubscribe();`,
    'looks and behaves as it does unwatched': `import timers from 'node:timers';
      import { promisify } from 'node:util';
      console.log(await promisify(setTimeout)(1, 'value'), timers.setTimeout === setTimeout);
      console.log(setInterval.name, setInterval.length, Object.keys(timers));
      const timer = setInterval(function (given) { // seen
        console.log(given, this === timer, Reflect.ownKeys(timer), new Error().stack);
        clearInterval(timer);
      }, 200, 'argument');`,
  });
});
