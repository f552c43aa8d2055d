// What a Dart or Flutter program holds, beside its stream subscriptions.
import type { ApiEntry, LifetimeEntry } from './entries';

function handlerApi(id: string, noun: string, add: string, remove: string): ApiEntry {
  return {
    id,
    language: 'dart',
    noun,
    acquire: [{ call: add, handler: 0 }],
    release: [{ by: 'same-handler', call: remove }],
    traits: ['ends-unseen'],
    advice: { release: `Pass the same ${noun} to ${remove}()` },
  };
}

/** The agent knows how to ask each of these whether it still runs. */
function runningApi(id: string, noun: string, calls: string[], release: string): ApiEntry {
  return {
    id,
    language: 'dart',
    noun,
    hasAdapter: true,
    acquire: calls.map((call) => ({ call, isGlobal: true })),
    release: [{ by: 'handle-method', call: release }],
    traits: ['self-driven'],
    advice: { release: `Keep the ${noun}, and call ${release}() on it` },
  };
}

export const DART_RESOURCES: readonly ApiEntry[] = [
  handlerApi('dart-listener', 'listener', 'addListener', 'removeListener'),
  handlerApi('dart-status-listener', 'listener', 'addStatusListener', 'removeStatusListener'),
  handlerApi('dart-observer', 'observer', 'addObserver', 'removeObserver'),
  runningApi('dart-timer', 'timer', ['Timer.periodic'], 'cancel'),
  runningApi('dart-port', 'port', ['ReceivePort'], 'close'),
  runningApi('dart-ticker', 'ticker', ['Ticker', 'createTicker'], 'dispose'),
  runningApi(
    'dart-animation',
    'animation controller',
    ['AnimationController', 'AnimationController.unbounded'],
    'dispose',
  ),
];

/** An object with a teardown, which a check of the heap finds to be held only by its handlers. */
export const DART_DROPPED: LifetimeEntry = {
  id: 'dart-dropped',
  ended: 'was let go by the program',
  releaseWhere: 'in its teardown',
  traits: [],
  end: { by: 'announcement' },
};

export const DART_LIFETIMES: readonly LifetimeEntry[] = [
  DART_DROPPED,
  {
    id: 'dart-connection',
    ended: 'has closed',
    releaseWhere: "in the onDone of the connection's own listener",
    traits: ['is-one-client'],
    end: { by: 'announcement' },
  },
  {
    id: 'provider',
    ended: 'was disposed',
    releaseWhere: 'in ref.onDispose()',
    traits: [],
    end: { by: 'announcement' },
  },
];
