// APIs that lint reads in a text, and that the agent does not watch by these entries.
import type { Acquire, ApiEntry, Language, Release } from './entries';

function entry(
  language: Language,
  id: string,
  noun: string,
  acquire: Acquire[],
  release: Release[],
): ApiEntry {
  return { id, language, noun, acquire, release, traits: [], advice: { release: 'Release it' } };
}

const script = entry.bind(undefined, 'javascript');
const dart = entry.bind(undefined, 'dart');
const selfDriven = (api: ApiEntry): ApiEntry => ({ ...api, traits: ['self-driven'] });
const made = (classes: string): Acquire[] =>
  classes.split(/\s+/).map((call) => ({ call, isNew: true }));
const byMethod = (call: string): Release => ({ by: 'handle-method', call });
const byHandler = (call: string): Release => ({ by: 'same-handler', call });
const BY_CALL: Release = { by: 'calling-handle' };

/** Redux, Zustand, Svelte and others. */
export const STORES = script(
  'store',
  'subscription',
  [
    { call: 'subscribe', handler: 0 },
    { call: 'subscribe', topic: 0, handler: 1 },
  ],
  [BY_CALL, byMethod('unsubscribe'), byHandler('unsubscribe')],
);

/** Angular's `Renderer2`. Its first argument is the source. */
export const RENDERER = script(
  'renderer',
  'listener',
  [{ call: 'listen', topic: 1, handler: 2 }],
  [BY_CALL],
);

export const BARE_LISTENERS = script(
  'window',
  'listener',
  [{ call: 'addEventListener', isGlobal: true, topic: 0, handler: 1 }],
  [byHandler('removeEventListener')],
);

export const OBSERVERS = script(
  'observer',
  'observer',
  made('ResizeObserver MutationObserver IntersectionObserver PerformanceObserver'),
  [byMethod('disconnect'), byMethod('unobserve')],
);

export const TIMEOUTS = selfDriven(
  script(
    'timeout',
    'timeout',
    [{ call: 'setTimeout', isGlobal: true, handler: 0, endsItself: true }],
    ['clearTimeout', 'clearInterval'].map((call) => ({ by: 'handle-argument', call })),
  ),
);

export const DART_TIMEOUTS = selfDriven(
  dart(
    'dart-timeout',
    'timer',
    [{ call: 'Timer', isGlobal: true, handler: 1, endsItself: true }],
    [byMethod('cancel')],
  ),
);

export const DART_LISTENERS = dart(
  'listenable',
  'listener',
  [{ call: 'addListener', handler: 0 }],
  [byHandler('removeListener')],
);

/** These hold a ticker, a listener on the app, or a device. */
const DART_RESOURCES = dart(
  'dart-resource',
  'object',
  made(`AnimationController AppLifecycleListener VideoPlayerController CameraController`),
  [byMethod('dispose')],
);

/** Flutter asks for these to be disposed of, though they hold little but their own listeners. */
export const DART_NOTIFIERS = dart(
  'dart-notifier',
  'object',
  made(`TextEditingController ScrollController PageController FocusNode FocusScopeNode
    TransformationController DraggableScrollableController FixedExtentScrollController
    SearchController TabController ValueNotifier TapGestureRecognizer LongPressGestureRecognizer
    TextPainter`),
  [byMethod('dispose')],
);

/** A player, a recorder or a camera of a package. Lint guesses it from its name. */
export const DART_DEVICES = dart(
  'dart-device',
  'object',
  [{ call: '', isNew: true }],
  ['dispose', 'close', 'release', 'closePlayer', 'closeRecorder'].map(byMethod),
);

/** A class of the project that has a teardown. Lint knows it by that, and not by a name. */
export function disposableBy(teardown: string): ApiEntry {
  return dart(
    `disposable-by-${teardown}`,
    'object',
    [{ call: '', isNew: true }],
    [byMethod(teardown)],
  );
}

export const LINT_APIS: readonly ApiEntry[] = [
  STORES,
  RENDERER,
  BARE_LISTENERS,
  script('vue-emitter', 'listener', [{ call: '$on', topic: 0, handler: 1 }], [byHandler('$off')]),
  script(
    'topicless-emitter',
    'listener',
    ['on', 'addListener'].map((call) => ({ call, handler: 0 })),
    ['off', 'removeListener'].map(byHandler),
  ),
  script(
    'firebase',
    'subscription',
    ['onSnapshot', 'onAuthStateChanged', 'onIdTokenChanged'].flatMap((call) => [
      { call, handler: 0 },
      { call, handler: 1, isGlobal: true },
    ]),
    [BY_CALL],
  ),
  script('history', 'listener', [{ call: 'listen', of: 'history', handler: 0 }], [BY_CALL]),
  OBSERVERS,
  script('socket', 'connection', made('WebSocket EventSource BroadcastChannel'), [
    byMethod('close'),
  ]),
  script('worker', 'worker', made('Worker'), [byMethod('terminate')]),
  {
    ...selfDriven(
      script(
        'frame-chain',
        'animation loop',
        [{ call: 'requestAnimationFrame', isGlobal: true, handler: 0 }],
        [{ by: 'handle-argument', call: 'cancelAnimationFrame' }],
      ),
    ),
    repeatsItself: true,
  },
  TIMEOUTS,
  DART_TIMEOUTS,
  selfDriven(
    dart(
      'dart-timer',
      'timer',
      [{ call: 'periodic', of: 'Timer', handler: 1 }],
      [byMethod('cancel')],
    ),
  ),
  DART_LISTENERS,
  dart(
    'binding-observer',
    'observer',
    [{ call: 'addObserver', handler: 0 }],
    [byHandler('removeObserver')],
  ),
  dart(
    'animation-status',
    'listener',
    [{ call: 'addStatusListener', handler: 0 }],
    [byHandler('removeStatusListener')],
  ),
  dart(
    'key-handler',
    'handler',
    [{ call: 'addHandler', of: 'instance', handler: 0 }],
    [byHandler('removeHandler')],
  ),
  DART_RESOURCES,
  DART_NOTIFIERS,
];
