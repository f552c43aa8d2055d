// Test files that mean the same in several runners. `assertEndsAsTitled` says how to read them.

/** Turns each `import` line into a `require`. */
export const asCommonJs = (source: string) =>
  source.replace(/^import (.*) from (.*);$/gm, 'const $1 = require($2);');

/** Gives a file the names that mocha and node:test use for the hooks of a suite. */
export const withBeforeAndAfter = (source: string) =>
  source.replace(/\b(before|after)All\b/g, '$1');

export const SOURCES = `
import { EventEmitter } from 'node:events';
import { Subject, fromEvent, interval, map, shareReplay } from 'rxjs';
import { StreamController } from 'streamscope';
const bus = new Subject();
const emitter = new EventEmitter();
const ticks = StreamController.broadcast();

describe('sources', () => {
  const cached = bus.pipe(shareReplay(1));
  let fresh;
  beforeEach(() => { fresh = new Subject(); });
  it('leaks a subscription', () => { bus.pipe(map(String)).subscribe(); }); // leak
  it('leaks a listener', () => { emitter.on('x', () => {}); }); // leak
  it('leaks one of ours', () => { ticks.stream.listen(); }); // leak
  it('leaks through an operator', () => { fromEvent(emitter, 'y').subscribe(); }); // leak
  it('leaks a listener for a last event', () => { emitter.once('close', () => {}); }); // leak
  it('leaks after an await', async () => {
    await new Promise((resolve) => setTimeout(resolve, 5));
    bus.subscribe(); // leak
  });
  it('cleans up', () => { bus.subscribe().unsubscribe(); });
  it('cleans up a timer', () => { interval(1000).subscribe().unsubscribe(); });
  it('cleans up a moment later', () => {
    const subscription = bus.subscribe();
    setTimeout(() => subscription.unsubscribe(), 5);
  });
  it('is the first to use a cache', () => { cached.subscribe().unsubscribe(); });
  it('listens to its own sources', () => {
    fresh.subscribe();
    new EventEmitter().on('x', () => {});
    StreamController.broadcast().stream.listen();
  });
  it('gives a reason', () => { bus.subscribe(); /* streamscope-ignore -- for good */ });
  it('throws before its clean-up', () => { bus.subscribe(); throw new Error('its own'); });
  it.skip('skips', () => { bus.subscribe(); });
  it('leaks after a skip', () => { bus.subscribe(); }); // leak
});
`;

export const CLEAN_UP = `
import { EventEmitter } from 'node:events';
const bus = new EventEmitter();
const listen = (topic) => bus.on(topic, () => {});

afterEach(() => { bus.removeAllListeners('top'); });
it('leaves it to a hook at the top of the file', () => { listen('top'); });

describe('a slow hook', () => {
  afterEach(async () => {
    await new Promise((resolve) => setTimeout(resolve, 200));
    bus.removeAllListeners('slow');
  });
  it('leaves it to a slow hook', () => { listen('slow'); });
});

describe('a shared subscription', () => {
  beforeAll(() => { listen('early'); });
  afterAll(() => { bus.removeAllListeners('lazy'); });
  it('is the first to need it', () => { listen('lazy'); });
  describe('within', () => {
    it('needs it too', () => { listen('lazy'); });
  });
  it('takes a while', () => new Promise((resolve) => setTimeout(resolve, 150)));
});

describe('a hook that subscribes', () => {
  beforeEach(() => { bus.on('each', () => {}); }); // leak
  it('leaks by its hook', () => {});
});
`;

/** An operator can be followed only if RxJS is loaded once the watch has begun. */
export const OPERATORS = `
import { Subject, shareReplay } from 'rxjs';
const bus = new Subject();
it('leaks a cache of its own', () => {
  const cached = bus.pipe(shareReplay(1)); // leak
  cached.subscribe().unsubscribe();
});
`;

export const TIMERS = `
const running = [];
it('leaks an interval', () => { running.push(setInterval(() => {}, 60_000)); }); // leak
it('clears the interval of the last test', () => { clearInterval(running.pop()); });
it('clears its interval', () => { clearTimeout(setInterval(() => {}, 60_000)); });
it('leaves a background interval', () => {
  const interval = setInterval(() => {}, 60_000);
  // In jsdom a handle is a number.
  if (interval.unref) interval.unref();
  else clearInterval(interval);
});
it('leaves some retries to run out', () => {
  const retry = (left) => { if (left > 0) setTimeout(retry, 10, left - 1); };
  retry(20);
  return new Promise((resolve) => setTimeout(resolve, 30));
});
it('waits for those', () => new Promise((resolve) => setTimeout(resolve, 250)));
`;

/** The making of these sources cannot be seen, so other evidence must show their age. */
export const UNSEEN_BIRTHS = `
import { Radio, radio } from './radio.cjs';
const target = new EventTarget();
let own;
describe('sources of no known age', () => {
  const shared = new Radio();
  beforeEach(() => { own = new Radio(); });
  it('leaks on an imported source', () => { radio.tune('news', () => {}); }); // leak
  it('releases it', () => { const play = () => {}; radio.tune('news', play); radio.mute('news', play); });
  it('listens to a source of its own', () => { own.tune('news', () => {}); });
  it('uses a shared source', () => { const play = () => {}; shared.tune('a', play); shared.mute('a', play); });
  it('leaks on a source that an earlier test used', () => { shared.tune('a', () => {}); }); // leak
  it('leaks on an event target', () => { target.addEventListener('x', () => {}); }); // leak
  it('listens to its own event target', () => { new EventTarget().addEventListener('x', () => {}); });
});
`;

/** An API that only the project's configuration describes. */
export const RADIO = {
  'streamscope.config.json': JSON.stringify({
    apis: [
      {
        name: 'radio',
        acquire: 'radio.tune(topic, handler)',
        release: 'radio.mute(topic, handler)',
      },
    ],
  }),
  'radio.cjs': `
class Radio {
  handlers = new Set();
  tune(topic, handler) { this.handlers.add(handler); }
  mute(topic, handler) { this.handlers.delete(handler); }
}
exports.Radio = Radio;
exports.radio = new Radio();
`,
};

/** Whether this leaks is known only once the suite has ended. */
export const LATE_LEAK = `
import { EventEmitter } from 'node:events';
const bus = new EventEmitter();
describe('a suite with clean-up', () => {
  afterAll(() => { bus.removeAllListeners('shared'); });
  it('leaks what no hook removes', () => { bus.on('other', () => {}); }); // leak
  it('shares a listener', () => { bus.on('shared', () => {}); });
});
`;

/** Express and supertest load some of their modules lazily, and add listeners of their own. */
export const SERVER = `
import express from 'express';
import supertest from 'supertest';
import { Subject } from 'rxjs';
const source = new Subject();
it('serves a request', async () => {
  const server = express().get('/', (request, response) => response.end()).listen(0, '127.0.0.1');
  await new Promise((resolve) => server.once('listening', resolve));
  await supertest(server).get('/').expect(200);
  await new Promise((resolve) => server.close(resolve));
});
it('leaks after a request', () => { source.subscribe(() => {}); }); // leak
`;

export const DOM = `
import { createElement, useEffect } from 'react';
import { render } from '@testing-library/react';
import { Subject, fromEvent } from 'rxjs';
const source = new Subject();
function Sound() {
  useEffect(() => {
    const subscription = source.subscribe();
    const onResize = () => {};
    window.addEventListener('resize', onResize);
    return () => {
      subscription.unsubscribe();
      window.removeEventListener('resize', onResize);
    };
  }, []);
  return createElement('button', { onClick() {} });
}
function Forgetful() {
  useEffect(() => { source.subscribe(); }, []); // leak
  return null;
}
it('renders a sound component', () => { render(createElement(Sound)); });
it('leaks in a component', () => { render(createElement(Forgetful)); });
it('leaks on the window', () => { window.addEventListener('resize', () => {}); }); // leak
it('leaks on the document', () => { document.addEventListener('click', () => {}); }); // leak
it('leaks on the body', () => { fromEvent(document.body, 'click').subscribe(); }); // leak
it('leaks by its capture flag', () => {
  const onKey = () => {};
  document.addEventListener('keyup', onKey, true); // leak
  document.removeEventListener('keyup', onKey);
});
it('listens to an element of its own', () => {
  document.createElement('p').addEventListener('click', () => {});
});
it('listens once', () => {
  document.addEventListener('ping', () => {}, { once: true });
  document.dispatchEvent(new window.Event('ping'));
});
it('listens until an abort', () => {
  const controller = new window.AbortController();
  document.addEventListener('ping', () => {}, { signal: controller.signal });
  controller.abort();
});
`;

/** For a file whose timers are fake from its start. `clock` is the runner's own `jest` or `vi`. */
export const fakeTimers = (clock: string) => `
import { Subject, interval } from 'rxjs';
const bus = new Subject();
it('moves the fake clock', () => {
  const seen = [];
  const subscription = interval(1000).subscribe((tick) => seen.push(tick));
  ${clock}.advanceTimersByTime(2000);
  subscription.unsubscribe();
  if (seen.length !== 2) throw new Error('The clock is not the fake one.');
});
it('leaks while the clock is fake', () => { bus.subscribe(); }); // leak
it('leaks in a fake timer', () => {
  setTimeout(() => { bus.subscribe(); }, 1000); // leak
  ${clock}.advanceTimersByTime(1000);
});
it('finds no timer of ours on the fake clock', () => {
  if (${clock}.getTimerCount() !== 0) throw new Error('A timer is set.');
});
`;

/** What a module sets up as it loads is meant to last, whichever test is the first to load it. */
export const LAZY_MODULES = {
  'bus.cjs': "module.exports = new (require('node:events'))();",
  'service.cjs': `
const bus = require('./bus.cjs');
class Service {
  constructor() { bus.on('change', () => {}); }
}
module.exports = new Service();
`,
};
