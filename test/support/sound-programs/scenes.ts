// The stretches of work that a generated program runs, one after another. No scene prints anything
// that depends on the clock.
import { randomOwner, type Owner } from './owners';
import type { Random } from './random';
import { SEEN } from './resources';

export interface Scene {
  /** Code for the top level of the module. */
  declaration?: string;
  /** Statements for an async function. */
  body: string;
  /** The names of the choices that were made within the scene. */
  traits?: string[];
}

/** Long enough for a subscription that outlived its owner to be reported. */
const IDLE_MS = 700;

/** Each makes and ends about `count` owners. */
const PACES: Record<string, (owner: Owner, count: number) => string> = {
  'a loop that never yields': ({ make, end }, count) => `for (let i = 0; i < ${count}; i++) {
    const owner = ${make};
    if (i % 500 === 0) fire();
    ${end('owner')};
  }`,

  'a sliding window': ({ make, end }, count) => `const live = [];
  for (let i = 0; i < ${count}; i++) {
    live.push(${make});
    if (live.length > 25) ${end('live.shift()')};
    if (i % 50 === 0) await fireAndYield();
  }
  for (const owner of live) ${end('owner')};`,

  'a crowd that idles': ({ make, end }, count) => `const crowd = [];
  for (let i = 0; i < ${Math.min(count, 500)}; i++) crowd.push(${make});
  await fireAndYield();
  await sleep(${IDLE_MS});
  for (const owner of crowd.reverse()) ${end('owner')};`,

  'a slow trickle': ({ make, end }) => `for (let i = 0; i < 40; i++) {
    const owner = ${make};
    await fireAndYield();
    await sleep(8);
    ${end('owner')};
  }`,
};

export function ownersScene(random: Random, id: number): Scene {
  const { owner, traits, isCostly } = randomOwner(random, id);
  const [paceName, pace] = random.entryOf(PACES);
  const count = random.pick(isCostly ? [30, 300] : [30, 1000, 10_000]);
  return {
    declaration: owner.declaration,
    body: pace(owner, count),
    traits: [paceName, ...traits],
  };
}

/** Each listens to a source of its own, with a handler that holds `rows`. */
const THROWAWAY_SOURCES: Record<string, string> = {
  'throwaway emitters': `const source = new EventEmitter();
    source.on('row', () => note(rows[1]));${SEEN}
    source.emit('row');`,
  'throwaway event targets': `const source = new EventTarget();
    source.addEventListener('row', () => note(rows[1]));${SEEN}
    source.dispatchEvent(new Event('row'));`,
  'throwaway subjects': `const source = new rx.Subject();
    source.subscribe(() => note(rows[1]));${SEEN}
    source.next(1);`,
  'throwaway controllers': `const source = StreamController.broadcast({ sync: true });
    source.stream.listen(() => note(rows[1]));${SEEN}
    source.add(1);`,
};

export const SCENES: Record<string, (random: Random, id: number) => Scene> = {
  // The rows come to 400 MB, so holding them until the loop ends would show in the peak memory.
  garbage(random) {
    const [name, listen] = random.entryOf(THROWAWAY_SOURCES);
    return {
      traits: [name],
      body: `for (let i = 0; i < 5000; i++) {
    const rows = new Array(10000).fill(i);
    ${listen}
    if (i % 250 === 0) sampleMemory();
  }`,
    };
  },

  'an idle stretch': () => ({ body: `await sleep(${IDLE_MS});` }),

  'a busy stretch': (random) => ({
    body: `for (const end = Date.now() + ${random.between(50, 400)}; Date.now() < end; );`,
  }),

  'errors in an owner': (_, id) => ({
    declaration: `class Fragile${id} {
  constructor(mayLive) {
    this.handler = () => { throw new RangeError('from a listener'); };
    if (!mayLive) this.missing.field = 1;
    bus.on('risk', this.handler);${SEEN}
  }
  dispose() {
    bus.off('risk', this.handler); this.missing();
  }
}`,
    body: `attempt(() => new Fragile${id}(false));
  const fragile = new Fragile${id}(true);
  attempt(() => bus.emit('risk'));
  attempt(() => fragile.dispose());
  attempt(() => fragile.nothing.on('risk', note));
  attempt(() => fragile.subscribe(note));`,
  }),

  'errors in streams': () => ({
    body: `const fail = () => { throw new TypeError('bad value'); };
  const print = (error) => console.log(error.stack);
  const values = new rx.Subject();
  values.pipe(rx.map(fail)).subscribe({ error: print });${SEEN}
  values.next(1);
  await Stream.value(1).map(fail).first.catch(print);
  await pipeline(Readable.from([1]).map(fail), sinkFor(note)).catch(print);
  await new ReadableStream({ pull: fail }).pipeTo(new WritableStream()).catch(print);`,
  }),

  'stacks in timers': () => ({
    body: `await new Promise((done) => setTimeout(() => done(console.log(new Error('timeout').stack)), 1));
  await new Promise((done) => {
    const timer = setInterval(function beat() {
      clearInterval(timer);
      done(console.log(new Error('interval').stack, this === timer));
    }, 1);
  });`,
  }),

  'function text': (_, id) => ({
    declaration: `class Portable${id} {
  constructor(source) { this.source = source; source.on('text', this.hear); }
  hear(text) { this.heard = text; }
  dispose() { this.source.off('text', this.hear); }
}
function portable${id}(source) {
  const hear = () => {};
  source.on('text', hear);
  return { dispose() { source.off('text', hear); } };
}`,
    body: `console.log(String(Portable${id}), portable${id}.toString(), Portable${id}.prototype.dispose + '');
  new (vm.runInNewContext('(' + Portable${id} + ')'))(bus).dispose();
  new Function('return ' + portable${id})()(bus).dispose();
  console.log(new Portable${id}(new EventEmitter()), portable${id}(new EventEmitter()));`,
  }),

  pipelines: (random) => ({
    body: `const values = Array.from({ length: ${random.between(1, 300)} }, (_, index) => index + 1);
  await pipeline(Readable.from(values), new PassThrough({ objectMode: true }), sinkFor(note));${SEEN}
  for await (const value of Readable.from(values)) note(value);
  await ReadableStream.from(values).pipeThrough(new TransformStream()).pipeTo(new WritableStream({ write: note }));
  note(await rx.lastValueFrom(rx.from(values).pipe(rx.concatMap(async (value) => value))));
  for await (const value of Stream.fromIterable(values).asyncMap(async (each) => each)) note(value);`,
  }),

  'a timer chain that ends': (random) => ({
    body: `await new Promise((done) => {
    (function retry(left) {
      note(left);
      if (left === 0) done();
      else setTimeout(retry, 2, left - 1);
    })(${random.between(1, 40)});
  });`,
  }),
};
