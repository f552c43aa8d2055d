// What lint takes a name to mean where it has no types. What the catalogue knows is not here.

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

/** Functions that make one stream of several, which lasts as long as the longest. */
export const COMBINING = /^(?:combineLatest(?:\d|List)?|merge)$/;

/** What stands before a function that makes a stream, as in `Stream.periodic`. */
export const STREAM_NAMESPACES = words('Rx rx rxjs Stream Observable');

/** Methods that give changes for as long as someone listens. */
export const WATCHING =
  /^(?:select|watch\w*|observe|snapshots|receiveBroadcastStream|\w+Changes|on[A-Z]\w*Changed?)$/;

/** Functions that fetch a service that someone else made. */
export const LOCATORS = words('inject read watch of find get getIt locator sl require');

/** What Angular injects that belongs to the component, and ends with it. */
export const OWN_SERVICES =
  /ActivatedRoute|ElementRef|Ref\b|Form(?:Builder|Group)|NgControl|NgForm|ControlContainer|\b(?:Mat|Cdk)[A-Z]/;

/** An injected parent, which may go together with its child. */
export const PARENT_VIEW = /(?:Component|Directive)\b/;

/** Members that are a form's or an element's, or that give one last event. */
export const SHORT_LIVED =
  /^(?:valueChanges|statusChanges|nativeElement|current)$|(?:[dD]estroy(?:ed)?|[cC]losed|[dD]isposed?)\$?$/;

export const GLOBALS = words('window document process globalThis navigator');

/** Members of a global that last as long as it does. */
export const GLOBAL_PARTS = words(
  'body documentElement document visualViewport stdin stdout serviceWorker',
);

/** Event targets that are not elements, and so may outlive the page's content. */
export const LASTING_TARGET = /signal|bus|target|channel|socket|source|emitter|events/i;

/** Elements that a library such as jQuery or D3 has wrapped. */
export const WRAPPED_ELEMENT = /^\W*(?:el|node|svg)$|[eE]lement$/;

/** Calls that end a source, besides the teardowns. */
export const SOURCE_ENDINGS = words('end disconnect terminate kill complete stop quit abort');

/** Methods that end no lifetime by themselves, but in which a class may release what it holds. */
export const RELEASING_METHODS = words(
  'onClose onRemove deactivate stop disconnect detach unmount',
);

/** Calls that are given a function to run at the end of their owner. */
export const CLEAN_UP_HOOKS = words('onDestroy onDispose');

/** Decorators that release a class's subscriptions for it. */
export const RELEASING_DECORATOR = /Unsubscribe|UntilDestroy/;

/** The class at the root of an app, which lasts as long as the program. */
export const ROOT_CLASS =
  /^(?:App(?:Root)?|Root|MyApp|_?(?:My|Main|Root)?App\w*State)(?:Component|Module)?$/;

/** A decorator that says the same. */
export const ROOT_DECORATOR =
  /^@NgModule|selector:\s*['"]\w+-root['"]|providedIn:\s*['"](?:root|platform)|^@(?:lazy)?[sS]ingleton/;

/** Methods that a framework calls again and again, or whose name says that they are repeated. */
export const REPEATED_METHOD =
  /^(?:didUpdateWidget|didChangeDependencies|ngOnChanges|ngDoCheck|componentDidUpdate|attributeChangedCallback|build|render|writeValue|_?re(?:connect|subscribe|start|fresh|load|try|bind)\w*)$/;

/** Events that a source gives once. */
export const SINGLE_EVENT =
  /^(?:load|DOMContentLoaded|ready|open|close|exit|end|finish|listening|online|SIG\w+|beforeunload)$/;

/** Events that come again and again, whatever their source. */
export const REPEATED_EVENTS = words('connection request message data');

/** Members and methods that give an RxJS observable. */
export const OBSERVABLE_MEMBER =
  /\$$|^(?:pipe|asObservable|select|valueChanges|statusChanges|events)$/;
