// Classes that a framework tears down, whether or not they declare the teardown themselves.
import type { Language } from './entries';

export interface FrameworkEntry {
  readonly language: Language;
  /** What such a class extends, or its decorator. A `*` stands for any letters. */
  readonly marks: readonly string[];
  /** Where the marks are imported from, with the same `*`. None means that they are global. */
  readonly modules: readonly string[];
  readonly teardown: string;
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
  language: 'javascript',
  marks: ['@Component', '@Directive', '@Pipe'],
  modules: ['@angular/*'],
  teardown: 'ngOnDestroy',
  setUps: ['ngOnInit', 'ngAfterContentInit', 'ngAfterViewInit'],
};

export const FRAMEWORKS: readonly FrameworkEntry[] = [
  ANGULAR,
  {
    language: 'javascript',
    marks: ['Component', 'PureComponent', 'React.Component', 'React.PureComponent'],
    modules: ['react', 'preact', 'preact/compat'],
    teardown: 'componentWillUnmount',
    setUps: ['componentDidMount'],
    isResumed: true,
  },
  {
    language: 'javascript',
    marks: ['HTML*Element'],
    modules: [],
    teardown: 'disconnectedCallback',
    setUps: ['connectedCallback'],
    isResumed: true,
  },
  {
    language: 'javascript',
    marks: ['LitElement'],
    modules: ['lit', 'lit-element'],
    teardown: 'disconnectedCallback',
    callsSuper: true,
    setUps: ['connectedCallback'],
    isResumed: true,
  },
  {
    language: 'dart',
    marks: ['State', 'ChangeNotifier', 'ValueNotifier'],
    modules: ['package:flutter/*'],
    teardown: 'dispose',
    setUps: ['initState'],
    callsSuper: true,
  },
  {
    language: 'dart',
    marks: ['ConsumerState', 'StateNotifier'],
    modules: ['package:*riverpod/*', 'package:*state_notifier/*'],
    teardown: 'dispose',
    setUps: ['initState'],
    callsSuper: true,
  },
  {
    language: 'dart',
    marks: ['Bloc', 'Cubit', 'HydratedBloc', 'HydratedCubit'],
    modules: ['package:bloc/*', 'package:flutter_bloc/*', 'package:hydrated_bloc/*'],
    teardown: 'close',
    setUps: [],
    callsSuper: true,
    isAsync: true,
  },
  {
    language: 'dart',
    marks: ['GetxController'],
    modules: ['package:get/*'],
    teardown: 'onClose',
    setUps: ['onInit', 'onReady'],
    callsSuper: true,
  },
];
