// Classes that a framework tears down, whether or not they declare the teardown themselves.
import type { Language } from './entries';

export interface FrameworkEntry {
  readonly id: string;
  readonly language: Language;
  /** What such a class extends, or its decorator. A `*` stands for any letters. */
  readonly marks: readonly string[];
  /** Where the marks are imported from, with the same `*`. None means that they are global. */
  readonly modules: readonly string[];
  readonly teardown: string;
  /** Other methods that the framework calls at the end. */
  readonly otherTeardowns?: readonly string[];
  /** The framework calls no teardown, and clean-up is registered with this call. */
  readonly hook?: string;
  /** A method that only such a class has. */
  readonly sign?: string;
  /** It is a part of a view, and its streams are for that view. */
  readonly isView?: boolean;
  /** The framework ends it, whoever makes it. */
  readonly isManaged?: boolean;
  /** The base has no streams of its own for a bare name to refer to. */
  readonly isBare?: boolean;
  /** The methods that the framework calls once before each teardown. */
  readonly setUps: readonly string[];
  /** The base has a teardown of its own, which an override must call. */
  readonly callsSuper?: boolean;
  /** The teardown returns a future. */
  readonly isAsync?: boolean;
  /** The framework may take the object up again after its teardown, and repeats only its set-up. */
  readonly isResumed?: boolean;
}

export const ANGULAR: FrameworkEntry = {
  id: 'angular',
  language: 'javascript',
  marks: ['@Component', '@Directive', '@Pipe'],
  modules: ['@angular/*'],
  teardown: 'ngOnDestroy',
  setUps: ['ngOnInit', 'ngAfterContentInit', 'ngAfterViewInit'],
  isView: true,
};

export const REACT: FrameworkEntry = {
  id: 'react',
  language: 'javascript',
  marks: ['Component', 'PureComponent', 'React.Component', 'React.PureComponent'],
  modules: ['react', 'preact', 'preact/compat'],
  teardown: 'componentWillUnmount',
  setUps: ['componentDidMount'],
  sign: 'componentDidMount',
  isResumed: true,
  isView: true,
};

/** An object of options, or a class that extends `Vue`. */
export const VUE: FrameworkEntry = {
  id: 'vue',
  language: 'javascript',
  marks: ['Vue'],
  modules: ['vue', 'vue-*'],
  teardown: 'beforeUnmount',
  otherTeardowns: ['beforeUnmount', 'unmounted', 'beforeDestroy', 'destroyed'],
  setUps: ['created', 'beforeMount', 'mounted'],
  isView: true,
};

export const VUE_HOOKS = [...VUE.setUps, ...(VUE.otherTeardowns ?? [])];

const CUSTOM_ELEMENT: FrameworkEntry = {
  id: 'custom-element',
  language: 'javascript',
  marks: ['HTML*Element'],
  modules: [],
  teardown: 'disconnectedCallback',
  setUps: ['connectedCallback'],
  isResumed: true,
  isView: true,
};

const DISPOSED = { language: 'dart', teardown: 'dispose', callsSuper: true, isBare: true } as const;

export const FLUTTER_STATE: FrameworkEntry = {
  ...DISPOSED,
  id: 'state',
  marks: ['State', 'ConsumerState'],
  modules: ['package:flutter/*', 'package:*riverpod/*'],
  setUps: ['initState'],
  sign: 'initState',
  isView: true,
  isManaged: true,
};

export const NOTIFIER: FrameworkEntry = {
  ...DISPOSED,
  id: 'notifier',
  marks: ['ChangeNotifier', 'ValueNotifier', 'StateNotifier'],
  modules: ['package:flutter/*', 'package:*riverpod/*', 'package:*state_notifier/*'],
  setUps: [],
};

const FRAMEWORKS: readonly FrameworkEntry[] = [
  ANGULAR,
  REACT,
  VUE,
  CUSTOM_ELEMENT,
  {
    ...CUSTOM_ELEMENT,
    id: 'lit',
    marks: ['LitElement'],
    modules: ['lit', 'lit-element'],
    callsSuper: true,
  },
  FLUTTER_STATE,
  NOTIFIER,
  {
    ...DISPOSED,
    id: 'bloc',
    marks: ['Bloc', 'Cubit', 'HydratedBloc', 'HydratedCubit'],
    modules: ['package:bloc/*', 'package:flutter_bloc/*', 'package:hydrated_bloc/*'],
    teardown: 'close',
    setUps: [],
    isAsync: true,
  },
  {
    ...DISPOSED,
    id: 'getx',
    marks: ['GetxController'],
    modules: ['package:get/*'],
    teardown: 'onClose',
    setUps: ['onInit', 'onReady'],
    isManaged: true,
  },
  {
    id: 'riverpod',
    language: 'dart',
    marks: [
      '@riverpod',
      '@Riverpod',
      'Notifier',
      'AsyncNotifier',
      'StreamNotifier',
      'AutoDispose*Notifier',
      'Family*Notifier',
    ],
    modules: ['package:*riverpod*/*'],
    teardown: 'onDispose',
    hook: 'ref.onDispose',
    setUps: ['build'],
    isManaged: true,
    isBare: true,
  },
];

export interface FrameworkPatterns {
  readonly entry: FrameworkEntry;
  readonly marks: RegExp;
  readonly modules: RegExp;
}

function patternOf(names: readonly string[]): RegExp {
  const sources = names.map((name) => name.replaceAll('.', '\\.').replaceAll('*', '.*'));
  return new RegExp(`^(?:${sources.join('|')})$`);
}

export const FRAMEWORK_PATTERNS: readonly FrameworkPatterns[] = FRAMEWORKS.map((entry) => ({
  entry,
  marks: patternOf(entry.marks),
  modules: patternOf(entry.modules),
}));

export function isFrameworkBase(name: string): boolean {
  return FRAMEWORK_PATTERNS.some(({ marks }) => marks.test(name));
}
