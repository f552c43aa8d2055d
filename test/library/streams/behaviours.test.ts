import assert from 'node:assert/strict';
import { setImmediate as settle, setTimeout as sleep } from 'node:timers/promises';
import { StateError, Stream, StreamController } from '../../../instrumentation/library/streams';
import { execute } from '../../support/cli';
import { workspace } from '../../support/workspace';

const runAlone = (source: string) =>
  execute(['node', 'main.mjs'], {
    cwd: workspace({
      'main.mjs': `import { Stream, StreamController } from 'streamscope';\n${source}`,
    }),
  });
const forever = () => new Promise(() => {});

describe('the behaviours that cost Dart users days', () => {
  it('a single-subscription controller buffers until it is listened to, and a broadcast one drops', async () => {
    const heard = await Promise.all(
      [new StreamController(), StreamController.broadcast()].map((controller) => {
        controller.add('early');
        const all = controller.stream.toList();
        controller.add('late');
        controller.close();
        return all;
      }),
    );
    assert.deepEqual(heard, [['early', 'late'], ['late']]);
  });

  it('a second listen throws, and says where the first was', () => {
    for (const stream of [
      new StreamController().stream.map(String),
      Stream.generate(async function* () {}),
    ]) {
      (function listenFirst() {
        stream.listen();
      })();
      assert.throws(
        () => stream.listen(),
        (error) =>
          error instanceof StateError &&
          /first listen was at listenFirst \(.*behaviours\.test\.ts:\d+/.test(error.message),
      );
    }
  });

  it('pauses count, and onResume waits for the buffer to drain', async () => {
    const log = [];
    const controller = new StreamController({
      onPause: () => log.push('pause'),
      onResume: () => log.push('resume'),
    });
    const subscription = controller.stream.listen((value) => log.push(value));
    subscription.pause();
    subscription.pause();
    controller.add(1);
    controller.add(2);
    subscription.resume();
    await settle();
    assert.deepEqual(
      [log, subscription.isPaused, subscription.pendingCount, controller.pendingCount],
      [['pause'], true, 2, 2],
    );
    subscription.resume();
    await settle();
    assert.deepEqual(log, ['pause', 1, 2, 'resume']);
  });

  it('a paused broadcast listener buffers on its own', async () => {
    const controller = StreamController.broadcast();
    const [paused, other] = [controller.stream.listen(), controller.stream.listen()];
    paused.pause();
    controller.add(1);
    await settle();
    assert.deepEqual([paused.pendingCount, other.pendingCount, controller.isPaused], [1, 0, false]);
  });

  it('a resumeSignal that rejects resumes the subscription, and its error is uncaught', async () => {
    const { stdout } =
      await runAlone(`process.on('uncaughtException', ({ message }) => console.log('uncaught', message));
      Stream.value('value').listen(console.log, { onError: () => console.log('handled') }).pause(Promise.reject(new Error('signal')));`);
    assert.deepEqual(stdout.trim().split('\n').sort(), ['uncaught signal', 'value']);
  });

  it('asBroadcastStream keeps its source, unless onCancel pauses or cancels it', async () => {
    const stateAfterLastListener = (onCancel) => {
      const source = new StreamController();
      source.stream.asBroadcastStream({ onCancel }).listen().cancel();
      return [source.hasListener, source.isPaused];
    };
    assert.deepEqual(
      [undefined, (held) => held.pause(), (held) => held.cancel()].map(stateAfterLastListener),
      [
        [true, false],
        [true, true],
        [false, false],
      ],
    );
  });

  it('first waits for cancel to finish', async () => {
    let isClean = false;
    const controller = new StreamController({
      onCancel: async () => {
        await sleep(5);
        isClean = true;
      },
    });
    controller.add('value');
    assert.deepEqual([await controller.stream.first, isClean], ['value', true]);
  });

  it('first and break return where a generator would next wait forever, and its finally runs', async () => {
    let cleanUps = 0;
    const stuck = () =>
      Stream.generate(async function* () {
        try {
          yield 'value';
          await forever();
        } finally {
          cleanUps++;
        }
      });
    assert.deepEqual([await stuck().first, cleanUps], ['value', 1]);
    for await (const _ of stuck().map(String)) break;
    assert.equal(cleanUps, 2);
  });

  it('an unhandled time-out behind where surfaces with its message and the line that set it up', async () => {
    const { code, stderr } = await runAlone(
      'new StreamController().stream\n  .where(Boolean)\n  .timeout(10)\n  .listen();',
    );
    assert.equal(code, 1);
    assert.match(stderr, /TimeoutException: No stream event within 10 ms\n +at .*main\.mjs:4:4/);
  });

  it('an error keeps its identity and its stack', async () => {
    const error = new Error('original', { cause: 'why' });
    const { stack } = error;
    await assert.rejects(
      Stream.error(error).where(Boolean).timeout(1000).asyncMap(String).asBroadcastStream().first,
      (caught) => caught === error && caught.stack === stack,
    );
  });
});
