// Names whose meaning a library or a platform fixes.

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

/** Operators that subscribe to further streams. */
export const RESUBSCRIBING = words(`
  switchMap mergeMap concatMap exhaustMap flatMap switchMapTo mergeMapTo asyncExpand
  combineLatestWith mergeWith concatWith zipWith`);

/** Operators that end only when their source does. */
export const PASSING = words(`
  map filter where tap distinct distinctUntilChanged distinctUntilKeyChanged distinctUnique
  debounce debounceTime throttle throttleTime audit auditTime sample sampleTime delay skip
  skipWhile skipUntil startWith pairwise scan pluck mapTo withLatestFrom buffer bufferTime
  bufferCount observeOn share shareReplay shareValue finalize catchError handleError retry
  asyncMap expand cast whereType whereNotNull doOnData asObservable asBroadcastStream`);

/** Operators that end a stream of their own accord. */
export const BOUNDING = words(`
  take first takeWhile takeUntil takeUntilDestroyed untilDestroyed find elementAt timeout`);

/** Functions that make a stream with an end. */
export const FINITE_MAKERS = words(`
  of from timer forkJoin throwError ajax fromFetch value error empty fromFuture fromIterable`);

/** Functions that make one stream of several, which lasts as long as the longest. */
export const COMBINING = /^(?:combineLatest(?:\d|List)?|merge)$/;

/** What stands before a function that makes a stream, as in `Stream.periodic`. */
export const STREAM_NAMESPACES = words('Rx rx rxjs Stream Observable');

/** Classes whose methods each give the answer to one request. */
export const HTTP_CLIENTS = words('HttpClient Http HttpService');

export const GLOBALS = words('window document process globalThis navigator visualViewport screen');

/** Members of a global that last as long as it does. */
export const GLOBAL_PARTS = words(`
  body documentElement document visualViewport stdin stdout serviceWorker mediaDevices
  connection orientation fonts`);

/** What a Flutter page has above its widgets, and gives them through `of(context)`. */
export const PAGE_ANCESTORS = words(`
  PrimaryScrollController Scrollable ScrollNotificationObserver DefaultTabController ModalRoute`);

/** Calls that end a source, besides the teardowns. */
export const SOURCE_ENDINGS = words(`
  end disconnect terminate kill complete stop quit abort stopMonitoring`);

/** Events that a source gives once. */
export const SINGLE_EVENT =
  /^(?:load|DOMContentLoaded|ready|open|close|exit|end|finish|listening|online|SIG\w+|beforeunload)$|-(?:ready|launching)$/;

/** Events of a source's start, after which a listener is never called. */
export const START_EVENT = /^(?:load|loaded|DOMContentLoaded|ready|deviceready)$/;

/** Events that come again and again, whatever their source. */
export const REPEATED_EVENTS = words('connection request message data connect reconnect');

/** The events of a drag, whose listeners go when the user lets go. */
export const GESTURE_EVENT =
  /^(?:(?:mouse|pointer|touch)(?:move|up|end|cancel|leave)|drag\w*|drop|selectstart)$/;

/** Events that come only if the user does something. */
export const INPUT_EVENT = /^(?:click|mousedown|key\w+|scroll|resize|contextmenu)$/;

/** Functions that call their callback, and have no use for what it returns. */
export const RESULT_DROPPERS = words(`
  runOutsideAngular run untracked forEach setTimeout setState addPostFrameCallback nextTick
  $nextTick onMounted onBeforeMount onActivated afterNextRender microtask`);

/** Those among them that give their callback's result to their own caller. */
export const RESULT_PASSERS = words('runOutsideAngular run untracked');
