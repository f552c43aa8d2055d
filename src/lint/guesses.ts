// What lint takes a name to mean, where the project does not show more. Users can replace each one.

/** Matches a whole name against any of the patterns, which white space separates. */
const oneOf = (patterns: string): RegExp =>
  new RegExp(`^(?:${patterns.trim().split(/\s+/).join('|')})$`);

export const GUESSES = {
  'root-class': {
    description: 'A component or a widget at the root of an app, which lasts as long as the app.',
    pattern: /^(?:[aA]pp|AppComponent|MyApp|MainApp|Root|RootComponent)$/,
  },
  'app-frame': {
    description: 'A component that a router keeps around all pages, unless several files show it.',
    pattern: /^(?:app|main|default|root)?-?(?:layout|shell)(?:component)?$/i,
  },
  'steady-wrapper': {
    description: 'A component that always shows what it wraps.',
    pattern:
      /(?:provider|router|boundary|strictmode|fragment|suspense|app|layout|container|header|footer|aside|main|transition|teleport)$/i,
  },
  'steady-condition': {
    description: "A template's condition that turns true as the app starts, and stays so.",
    pattern: /^[\w$.]*(?:\binit|[iI]nitiali[sz]ed|[bB]ooted|[bB]ootstrapped|[aA]ppReady)(?:\(\))?$/,
  },
  'toggle-condition': {
    description: 'A condition that changes in everyday use, such as a panel being open.',
    pattern:
      /^(?!.*(?:loaded|enabled)).*(?:show|open|visible|hidden|expand|collaps|select|active|current|tab|index|step|edit|hover|modal|dialog|drawer|menu|panel|view(?!er|type)|screen|(?<!\$)route|path)/i,
  },
  'passing-wrapper': {
    description: 'A component that shows what it wraps only for a while.',
    pattern:
      /modal|dialog|drawer|pop(?:up|over)|menu|dropdown|tab|route|sheet|tooltip|collaps|overlay|step/i,
  },
  'starting-method': {
    description: 'A function that an app or a service mostly calls once, as it starts.',
    pattern:
      /^_?(?:init|setUp|setup|bootstrap|configure|register|startApp|startUp|(?:start|run|main)$)/,
  },
  'home-page': {
    description: 'A Flutter page that the others are pushed onto, and that an app seldom replaces.',
    pattern: /^(?:\w*Home|Main|Root)(?:Page|Screen|View|Shell|Scaffold)?$/,
  },
  'device-holder': {
    description:
      'A class of a Dart package that holds a player, a recorder or a camera until dispose().',
    pattern: /^(?:\w*AudioPlayer|Player|\w*Recorder|\w*(?:Player|Scanner)Controller)$/,
  },
  'own-service': {
    description: 'A type that Angular makes for the component that injects it, and ends with it.',
    pattern: oneOf(String.raw`
      ActivatedRoute ElementRef ViewContainerRef TemplateRef ComponentRef QueryList
      \w*(Dialog|Modal|Overlay|Sheet|SnackBar|Drawer)Ref (Mat|Cdk)[A-Z]\w*
      \w*Form(Builder|Group|Control)\w* NgControl NgForm NgModel ControlContainer`),
  },
  'parent-view': {
    description: 'The type of an injected parent, which may go together with its child.',
    pattern: /(?:Component|Directive)$/,
  },
  'short-lived': {
    description: "A member that is a form's or an element's, or that gives one last event.",
    pattern: oneOf(String.raw`
      valueChanges statusChanges nativeElement current \$el \$refs
      .*([dD]estroy(ed)?|[cC]losed|[dD]isposed?)\$?`),
  },
  'lasting-target': {
    description: 'An event target of unknown type that is not an element.',
    pattern: /signal|bus|target|channel|socket|source|emitter|events|worker|media|query/i,
  },
  'wrapped-element': {
    description: 'An element that a library such as jQuery or D3 has wrapped.',
    pattern: /^\W*(?:el|node|svg)$|[eE]lement$/,
  },
  'watching-method': {
    description: 'A method that cannot be read, and gives changes for as long as someone listens.',
    pattern:
      /^(?:select|watch\w*|observe|monitor|snapshots|receiveBroadcastStream|\w+Changes|on[A-Z]\w*Changed?)$/,
  },
  'observable-member': {
    description: 'A member or a method that gives an RxJS observable.',
    pattern: /\$$|^(?:pipe|asObservable|select|valueChanges|statusChanges|events)$/,
  },
  locator: {
    description: 'A function that fetches a service which someone else has made.',
    pattern: oneOf(String.raw`
      inject read watch of maybeOf find get getIt locator sl require getInstance getContext
      defineProps withDefaults \$props use(?!Ref$|State$|Memo$|Callback$|TemplateRef$)[A-Z]\w*`),
  },
  'effect-hook': {
    description: 'A hook that cannot be read, and takes a callback as useEffect does.',
    pattern: /^(?:use\w*Effect(?:Once)?|useMount)$/,
  },
  'repeated-method': {
    description: 'A method that is called again and again.',
    pattern: oneOf(String.raw`
      didUpdateWidget didChangeDependencies ngOnChanges ngDoCheck componentDidUpdate
      attributeChangedCallback build render writeValue
      _?re(connect|subscribe|start|fresh|load|try|bind)\w*`),
  },
  'releasing-method': {
    description: 'A method that is not a teardown, but is called when its object is left.',
    pattern:
      /^(?:onClose|onRemove|deactivated?|detach(?:ed)?|unmount|beforeRouteLeave|ionView(?:Will|Did)Leave)$/,
  },
  'releasing-decorator': {
    description: "A decorator that releases a class's subscriptions for it.",
    pattern: /Unsubscribe|UntilDestroy/,
  },
};

export type GuessName = keyof typeof GUESSES;
export type Guesses = Readonly<Partial<Record<GuessName, RegExp>>>;
