// Plays scenarios on our library and prints what happened. `play.dart` does the same on real dart:async.
const { readFileSync } = require('node:fs');
const { StateError, Stream, StreamController } = require('streamscope');

function raise(error) {
  throw error;
}

const STAGES = {
  map: (source) => source.map((n) => n + 100),
  failingMap: (source) => source.map((n) => (n % 3 === 0 ? raise(`map ${n}`) : n)),
  where: (source) => source.where((n) => n % 2 === 1),
  expand: (source) => source.expand((n) => [n, n]),
  take: (source) => source.take(3),
  takeNone: (source) => source.take(0),
  skip: (source) => source.skip(2),
  takeWhile: (source) => source.takeWhile((n) => n % 100 < 5),
  failingTakeWhile: (source) =>
    source.takeWhile((n) => (n % 4 === 0 ? raise(`takeWhile ${n}`) : true)),
  skipWhile: (source) => source.skipWhile((n) => n % 100 < 3),
  failingSkipWhile: (source) =>
    source.skipWhile((n) => (n % 2 === 0 ? raise(`skipWhile ${n}`) : true)),
  distinct: (source) => source.distinct(),
  handleError: (source) => source.handleError(() => {}),
  asyncMap: (source) => source.asyncMap(async (n) => n + 100),
  asyncExpand: (source) => source.asyncExpand((n) => Stream.fromIterable([n, n + 100])),
  timeout: (source) => source.timeout(3_600_000),
  shared: (source) => source.asBroadcastStream(),
  sharedCancelling: (source) => source.asBroadcastStream({ onCancel: (held) => held.cancel() }),
  sharedPausing: (source) =>
    source.asBroadcastStream({
      onListen: (held) => held.resume(),
      onCancel: (held) => held.pause(),
    }),
};

async function play({ broadcast, sync, stages, steps }, uncaught) {
  let log;
  let inStep = false;
  const record = (party, what) => {
    log[party] ??= [];
    log[party].push(inStep ? `${what}!` : what);
  };
  const [onListen, onCancel, onPause, onResume] = ['listen', 'cancel', 'pause', 'resume'].map(
    (name) => () => record('source', name),
  );
  const controller = broadcast
    ? StreamController.broadcast({ sync, onListen, onCancel })
    : new StreamController({ sync, onListen, onCancel, onPause, onResume });
  const stream = controller.stream.transform(...stages.map((name) => STAGES[name]));
  const listeners = new Map();
  const acts = {
    listen({ n: id, errors, reaction }) {
      let seen = 0;
      listeners.set(
        id,
        stream.listen(
          (n) => {
            record(`listener ${id}`, `${n}`);
            if (++seen !== 2) return;
            if (reaction === 'cancel') listeners.get(id).cancel();
            if (reaction === 'pause' || reaction === 'blink') listeners.get(id).pause();
            if (reaction === 'blink') listeners.get(id).resume();
          },
          {
            onError: errors.startsWith('handle')
              ? (error) => record(`listener ${id}`, `error ${error}`)
              : undefined,
            onDone: () => record(`listener ${id}`, 'done'),
            cancelOnError: errors.endsWith('Cancel'),
          },
        ),
      );
    },
    add: ({ n }) => controller.add(n),
    addError: ({ n }) => controller.addError(`source ${n}`),
    close: () => controller.close().then(() => record('closed', 'yes')),
    pause: ({ n }) => listeners.get(n)?.pause(),
    resume: ({ n }) => listeners.get(n)?.resume(),
    cancel: ({ n }) =>
      listeners
        .get(n)
        ?.cancel()
        .then(() => record(`cancelled ${n}`, 'yes')),
  };

  const results = [];
  for (const actions of steps) {
    log = {};
    inStep = true;
    for (const action of actions) {
      try {
        acts[action.do](action);
      } catch (error) {
        if (!(error instanceof StateError)) throw error;
        record('refused', action.do);
      }
    }
    inStep = false;
    await new Promise(setImmediate);
    results.push({
      ...log,
      uncaught: uncaught.splice(0).sort(),
      flags: [controller.hasListener, controller.isPaused, controller.isClosed],
    });
  }
  return results;
}

async function main() {
  const uncaught = [];
  process.on('uncaughtException', (error) => uncaught.push(String(error)));
  const results = [];
  for (const scenario of JSON.parse(readFileSync(process.argv[2], 'utf8')))
    results.push(await play(scenario, uncaught));
  process.stdout.write(JSON.stringify(results), () => process.exit(0));
}

if (require.main === module) main();
module.exports = { STAGE_NAMES: Object.keys(STAGES) };
