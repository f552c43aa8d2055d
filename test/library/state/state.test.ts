import assert from 'node:assert/strict';
import { BehaviorSubject } from '../../../instrumentation/library/rx';
import {
  MutableStateStream,
  Provider,
  ProviderContainer,
  StateStream,
  StateStreamProvider,
} from '../../../instrumentation/library/state';
import { judges } from '../../support/cases';

const settle = () => new Promise(setImmediate);

describe('MutableStateStream', () => {
  it('runs updates one at a time, in order, through its dispatcher, also after a throw', async () => {
    let dispatched = 0;
    const dispatcher = (update) => {
      dispatched++;
      return update();
    };
    const state = new MutableStateStream('', { dispatcher });
    const append = (text) =>
      state.updateWithLock(async (before, emitter) => {
        await settle();
        return emitter.emit(before + text);
      });
    const results = Promise.allSettled([
      append('a'),
      state.updateWithLock(() => {
        throw new Error('no');
      }),
      append('b'),
    ]);
    assert.equal(state.isLocking, true);
    assert.deepEqual(
      [(await results).map(({ value }) => value), state.state, state.isLocking, dispatched],
      [['a', undefined, 'ab'], 'ab', false, 3],
    );
  });

  it('closes after the waiting updates, and hands over the final state', async () => {
    let final;
    const state = new MutableStateStream(0, {
      onClose: (last) => {
        final = last;
      },
    });
    const states = state.stream.toList();
    const kept = state.updateWithLock((_, emitter) => {
      emitter.emit(1);
      return emitter;
    });
    await state.close();
    assert.deepEqual([await states, final, state.isClosed], [[0, 1], 1, true]);
    await assert.rejects(
      state.updateWithLock(() => {}),
      /after close/,
    );
    await assert.rejects(
      kept.then((emitter) => emitter.emit(2)),
      /after the update has ended/,
    );
  });

  it('a view of a subject waits for the next state, or for one that passes', async () => {
    const subject = BehaviorSubject.seeded(1);
    const view = StateStream.fromBehaviorSubject(subject);
    const waits = Promise.all([
      view.waitForUpdate(),
      view.waitForWhere((n) => n > 2),
      view.waitForWhere((n) => n === 1),
    ]);
    [2, 3].forEach((n) => subject.add(n));
    assert.deepEqual([await waits, view.state], [[2, 3, 1], 3]);
  });
});

describe('providers', () => {
  it('make a value once for one change, and dispose everything when nothing listens', async () => {
    const log = [];
    const counter = Provider.autoDispose((ref) => {
      const state = new MutableStateStream(1);
      ref.onDispose(() => {
        log.push('closed');
        return state.close();
      });
      return state;
    });
    const count = StateStreamProvider.autoDispose.state(counter);
    const double = Provider.autoDispose((ref) => ref.watch(count) * 2);
    const total = Provider.autoDispose(
      (ref) => log[log.push(ref.watch(count) + ref.watch(double)) - 1],
    );
    const container = new ProviderContainer();
    const subscription = container.listen(total, (previous, next) =>
      log.push(`${previous} to ${next}`),
    );
    await container.read(counter).updateWithLock((_, emitter) => emitter.emit(2));
    await settle();
    subscription.close();
    await settle();
    assert.deepEqual([log, container.exists(counter)], [[3, 6, '3 to 6', 'closed'], false]);
  });

  it('name a provider that depends on itself', () => {
    const loop = Provider.autoDispose((ref) => ref.watch(loop), { name: 'loop' });
    assert.throws(() => new ProviderContainer().read(loop), /'loop' depends on itself/);
  });

  judges(
    `import { setTimeout as sleep } from 'node:timers/promises';
import { PublishSubject, ReplaySubject, flatMap, never, shareReplay } from 'streamscope/rx';
import { MutableStateStream, Provider, ProviderContainer } from 'streamscope/state';
const bus = new PublishSubject();
const use = async (create) => { new ProviderContainer().read(Provider.autoDispose(create, { name: 'cart' })); await sleep(700); };
const flood = async (sink) => { for (let i = 0; i < 2000; i++) { sink.add(i); if (i % 20 === 0) await sleep(10); } };
`,
    {
      'a subscription that outlives its provider is found': {
        message: /^cart was disposed/,
        source: 'await use(() => bus.listen()); // outlived-owner',
      },
      'a state stream that a provider left open is found': {
        message: /^cart was disposed, and left/,
        source: 'await use(() => new MutableStateStream(0)); // orphaned-source',
      },
      'a provider that cleans up is in order':
        'await use((ref) => { const [state, made] = [new MutableStateStream(0), bus.listen()]; ref.onDispose(() => (state.close(), made.cancel())); });',
      'what an operator holds is blamed on it': {
        message: /waiting in flatMap/,
        source:
          'bus.transform(flatMap(() => never(), { maxConcurrent: 1 })).listen(); // buffer-growth\nawait flood(bus);',
      },
      'an unbounded replay is blamed where it is made':
        'const log = new ReplaySubject(); // buffer-growth\nawait flood(log);',
      'a bounded share is in order':
        'bus.transform(shareReplay({ maxSize: 5000 })).listen(); await flood(bus);',
    },
  );
});
