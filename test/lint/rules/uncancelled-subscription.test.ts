import { DART, SCRIPT, inClass, inComponent, inEffect, inState, table } from '../tables';

const RULE = 'uncancelled-subscription';
const script = { file: 'a.tsx', prelude: SCRIPT };
const dart = { file: 'a.dart', prelude: DART };

table(RULE, 'in a class with a teardown', {
  ...script,
  wrap: inClass,
  invalid: {
    'an interval': 'constructor() { §setInterval(f, 1); } dispose() {}',
    'a timer chain': 'poll() { §setTimeout(() => this.poll(), 1); } dispose() {}',
    'an animation loop': 'draw = () => { §requestAnimationFrame(this.draw); }; dispose() {}',
    'a timer that only another method clears':
      'start() { §this.t = setInterval(f, 1); }\nstop() { clearInterval(this.t); } dispose() {}',
    'a target that its type shows to be no element':
      "constructor(hub: EventTarget) { §hub.addEventListener('a', f); } dispose() {}",
    'a listener added through an alias of this':
      'constructor() { const self = this; §self.t = setInterval(f, 1); } dispose() {}',
    'a listener whose event is a constant':
      'constructor() { §bus.on(READY, () => {}); } dispose() {}',
    'a bare addEventListener': "constructor() { §addEventListener('a', () => {}); } dispose() {}",
    'a listener on jQuery(window)':
      "constructor() { §$(window).on('resize', () => {}); } dispose() {}",
    'a removal of another function':
      "constructor() { §bus.on('a', this.f); } f() {} g() {}\ndispose() { bus.off('a', this.g); }",
    'a removal of another event':
      "constructor() { §bus.on('a', this.f); } f() {}\ndispose() { bus.off('b', this.f); }",
    'a removal from another import':
      "constructor() { §bus.on('a', this.f); } f() {}\ndispose() { store.off('a', this.f); }",
  },
  valid: {
    'a timeout that is set again only sometimes':
      'poll() { if (this.on) setTimeout(() => this.poll(), 1); } dispose() {}',
    'a release through a method':
      'constructor() { this.t = setInterval(f, 1); } stop() { clearInterval(this.t); } dispose() { this.stop(); }',
    'an interval that clears itself':
      'start() { this.t = setInterval(() => this.step(), 1); } step() { clearInterval(this.t); } dispose() {}',
    'a stop that removes its listener':
      "start() { bus.on('a', this.f); } stop() { bus.off('a', this.f); } dispose() {}",
    'an element, by its type':
      "constructor(target: HTMLElement) { target.addEventListener('a', f); } dispose() {}",
    'a removal in a loop':
      "constructor() { bus.on('a', () => {}); } dispose() { for (const [e, f] of this.all) bus.off(e, f); }",
    'a removal by a namespace':
      "constructor() { $(window).on('resize.a', () => {}); } dispose() { $(window).off('.a'); }",
    'a source that is cleared':
      "constructor() { bus.on('a', () => {}); } dispose() { bus.removeAllListeners(); }",
    'a source that is ended':
      "constructor(private socket) { socket.on('a', () => {}); } dispose() { this.socket.end(); }",
    'once, and a signal':
      "constructor() { bus.once('a', f); window.addEventListener('a', f, { signal }); } dispose() {}",
    'options that are not written out':
      "constructor() { window.addEventListener('a', f, options); } dispose() {}",
    "an event of the source's start":
      "constructor() { window.addEventListener('load', () => {}); } dispose() {}",
    'a static method': 'static start() { setInterval(f, 1); } dispose() {}',
    'a singleton': 'static instance = new A(); constructor() { setInterval(f, 1); } dispose() {}',
    'a destroy that ends one entry':
      'constructor() { setInterval(f, 1); } destroy(id) { this.all.delete(id); }',
    'a close that an open undoes': 'constructor() { setInterval(f, 1); } open() {} close() {}',
    'a producer': 'all = new Observable(() => { store.changes.subscribe(); }); dispose() {}',
    'an unknown operator': 'constructor() { store.changes.pipe(mine()).subscribe(); } dispose() {}',
  },
});

const ANGULAR = "import { Component, Injectable, inject } from '@angular/core';\n";
const user = (call: string, from = './cart') =>
  `${ANGULAR}import { Cart } from '${from}';\n@Component({}) class A {\ncart = inject(Cart);\nngOnInit() { ${call}.subscribe(); }\n}`;
const CART = `${ANGULAR}import { BehaviorSubject, ReplaySubject, of } from 'rxjs';
@Injectable({ providedIn: 'root' }) export class Cart {
  private state = new BehaviorSubject(0);
  once$ = of(1);
  constructor(private http: HttpClient) {}
  getTotal() { return this.state.asObservable(); }
  watchOrder() { return this.http.get('/order'); }
  ask() { const answer = new ReplaySubject(); this.fill(answer); return answer; }
}`;
const SERVICE = (mark: string) =>
  `${ANGULAR}@Injectable() export class Poller {\nconstructor() { ${mark}setInterval(f, 1); }\n}`;

table(RULE, 'in Angular', {
  ...script,
  wrap: inComponent,
  invalid: {
    'a destructured stream':
      'constructor(private cart: Cart) { const { total$ } = this.cart; §total$.subscribe(); }',
    'a type that only ends in Ref': 'constructor(token: TokenRef) { §token.user$.subscribe(); }',
    'a result that a zone returns to nobody':
      "f() { §this.zone.runOutsideAngular(() => fromEvent(window, 'a').subscribe()); }",
    'an injected document':
      "constructor(private page: Document) { §this.page.addEventListener('a', () => {}); }",
    'Renderer2.listen on the window':
      "r = inject(Renderer2); f() { §this.r.listen('window', 'a', () => {}); }",
    'an endless stream after a request':
      'constructor(http: HttpClient) { §http.get(url).pipe(switchMap(() => interval(1))).subscribe(); }',
    'a subscription in an effect':
      'constructor() { effect(() => { §store.changes.subscribe(); }); }',
    "a method that returns its service's subject": {
      'a.ts': user('§this.cart.getTotal()'),
      'cart.ts': CART,
    },
    'the same through a path alias, a barrel and a new name': {
      'src/a.ts': user('§this.cart.getTotal()', '@app/all'),
      'src/lib/all/index.ts': "export * from './more';",
      'src/lib/all/more.ts': "export { Basket as Cart } from '../basket';\nexport * from '.';",
      'src/lib/basket.ts': CART.replace('Cart', 'Basket'),
      'tsconfig.json':
        '{ /* Why. */ "compilerOptions": { "paths": { "@app/*": ["./src/lib/*"] } } }',
    },
    'a service that a component provides': {
      'poller.ts': SERVICE('§'),
      'view.ts': '@Component({ providers: [Other, Poller] }) class View {}',
      'package.json': '{}',
    },
    "a teardown that a package's declarations show": {
      'a.ts':
        "import { Base } from 'widgets';\nclass A extends Base {\nf() { §setInterval(f, 1); }\n}",
      'node_modules/widgets/index.js': 'export class Base {\n  destroy() {}\n}',
    },
    'an AppComponent, where the user says that it is no root': {
      'a.ts': `${ANGULAR}@Component({}) class AppComponent {\nf() { §setInterval(f, 1); }\n}`,
      'streamscope.config.json': '{ "guesses": { "root-class": "^Shell$" } }',
    },
  },
  valid: {
    'a method that is named like an operator':
      'constructor(private api: Api) {} f() { this.api.scan(7).subscribe(); }',
    "the route's and a form's streams":
      'constructor(route: ActivatedRoute) { route.params.subscribe(); this.form.valueChanges.subscribe(); }',
    'an injected parent': 'constructor(parent: ListComponent) { parent.changes.subscribe(); }',
    'an input, which may go with its parent':
      '@Input() reset: Subject<void>; f() { this.reset.subscribe(); }',
    'what @Self injects': 'constructor(@Self() tracker: Tracker) { tracker.changes.subscribe(); }',
    'Renderer2.listen on an element':
      "r = inject(Renderer2); f() { this.r.listen(this.el, 'a', () => {}); }",
    'a release in DestroyRef':
      'constructor() { const s = interval(1).subscribe(); inject(DestroyRef).onDestroy(() => s.unsubscribe()); }',
    "a release in an effect's clean-up":
      'constructor() { effect((done) => { const s = interval(1).subscribe(); done(() => s.unsubscribe()); }); }',
    'a request that is named like a watch': {
      'a.ts': user('this.cart.watchOrder()'),
      'cart.ts': CART,
    },
    'a member that ends by itself': { 'a.ts': user('this.cart.once$'), 'cart.ts': CART },
    'a subject that is made for one answer': { 'a.ts': user('this.cart.ask()'), 'cart.ts': CART },
    'a service that the component provides': {
      'a.ts': user('this.cart.getTotal()').replace('({})', '({ providers: [Cart] })'),
      'cart.ts': CART,
    },
    'a service that a module provides': {
      'poller.ts': SERVICE(''),
      'app.ts': '@NgModule({ providers: [Poller] }) class M {}',
      'package.json': '{}',
    },
    'a root service with a teardown': {
      'a.ts': `@Injectable({ providedIn: 'root' }) class A { f() { setInterval(f, 1); } ngOnDestroy() {} }`,
    },
    'the component that is bootstrapped': {
      'shell.ts': `${ANGULAR}@Component({}) export class Shell { f() { setInterval(f, 1); } }`,
      'main.ts': 'bootstrapApplication(Shell);',
      'package.json': '{}',
    },
    'a decorator that releases': {
      'a.ts': `${ANGULAR}@UntilDestroy() @Component({}) class A { f() { setInterval(f, 1); } }`,
    },
    "a method that the base's teardown calls": {
      'a.ts': `${ANGULAR}import { Base } from './base';\n@Component({}) class A extends Base { f() { this.t = setInterval(f, 1); } t; tidy() { clearInterval(this.t); } }`,
      'base.ts': 'export class Base {\n  ngOnDestroy() { this.tidy(); }\n}',
    },
  },
});

const WATCH =
  "export function watchSize(f) {\n  window.addEventListener('resize', f);\n  return () => window.removeEventListener('resize', f);\n}";
const withHelper = (call: string) => ({
  'a.js': `import { watchSize } from './size';\nuseEffect(() => {\n${call}\n});`,
  'size.js': WATCH,
});

table(RULE, 'in a React effect', {
  file: 'a.jsx',
  prelude: "import { useEffect } from 'react';\nimport { socket, store } from './app';\n",
  wrap: inEffect,
  invalid: {
    "a store's subscribe": '§store.subscribe(() => {});',
    'a listener with no event': '§feed.on((event) => {});',
    'a media query': "§matchMedia('print').addEventListener('change', () => {});",
    'a clean-up that releases something else':
      "§socket.on('a', () => {});\nreturn () => clearTimeout(t);",
    'a dropped release from a function of the project': withHelper('§watchSize(() => {});'),
    'a hook of the project that wraps useEffect': {
      'a.js': "import useOnce from './once';\nuseOnce(() => {\n§setInterval(f, 1);\n});",
      'once.js': 'export default function useOnce(f) {\n  useEffect(() => f(), []);\n}',
    },
  },
  valid: {
    'a returned release': 'const stop = store.subscribe(() => {});\nreturn stop;',
    'a removal of all handlers of the event':
      "socket.on('a', () => {});\nreturn () => socket.off('a');",
    'an object of its own': "const image = new Image();\nimage.addEventListener('load', () => {});",
    "a ref's element": "box.current.addEventListener('click', () => {});",
    'a subscribe that is given no function': 'store.subscribe({ userVisibleOnly: true });',
    'a function that ends with its caller': {
      ...withHelper('watchSize(() => {});'),
      'size.js': WATCH.replace('{', '{ onScopeDispose(f);'),
    },
    'a returned release from a function of the project': withHelper('return watchSize(() => {});'),
  },
});

const inReactClass = (code: string) => `class App extends React.Component {\n${code}\n}`;

table(RULE, 'in other owners', {
  ...script,
  invalid: {
    'a prop of a React class': inReactClass(
      "componentDidMount() { §this.props.bus.on('a', this.f); } componentWillUnmount() {}",
    ),
    'a listener that goes only at the next click': inReactClass(
      "open() { ¿document.addEventListener('click', this.hide); }\nhide = () => { document.removeEventListener('click', this.hide); }; componentWillUnmount() {}",
    ),
    "a custom hook's interval in a ref":
      'function usePoll() { const t = useRef();\nreturn () => { §t.current = setInterval(f, 1); }; }',
    "a hook's result":
      "function View() { const hub = useHub();\nuseEffect(() => { §hub.on('a', () => {}); }); }",
    'a factory with a dispose':
      "function make() {\n§bus.on('a', () => {});\nreturn { dispose() {} }; }",
    'a handler of each request':
      "app.get('/', (req, res) => {\nif (req.live) §setInterval(() => res.write(''), 1); });",
    'a prototype with a destroy':
      'A.prototype.start = function () {\n§setInterval(f, 1); };\nA.prototype.destroy = function () {};',
  },
  valid: {
    'the root of a React app': inReactClass('componentDidMount() { setInterval(f, 1); }'),
    'the listeners of a drag': inReactClass(
      "down() { document.addEventListener('mousemove', this.move); } up() { document.removeEventListener('mousemove', this.move); } componentWillUnmount() {}",
    ),
    'all the listeners of a drag, by constants': inReactClass(
      'down(e) { window.addEventListener(E.POINTER_UP, this.up); window.addEventListener(E.KEYDOWN, this.key); } up() { window.removeEventListener(E.POINTER_UP, this.up); window.removeEventListener(E.KEYDOWN, this.key); } componentWillUnmount() {}',
    ),
    'a removal through another field': inClass(
      "last = () => {}; f = () => {}; constructor() { bus.on('a', this.f); this.last = this.f; } dispose() { bus.off('a', this.last); }",
    ),
    'a handle that is stored twice': inClass(
      'constructor() { const t = (this.t = setInterval(f, 1)); keep(t); } dispose() {}',
    ),
    'a release in a memoised function':
      'function View() { const t = useRef(); const go = () => { t.current = setInterval(f, 1); }; const stop = useEventCallback(() => clearInterval(t.current), []); useEffect(() => stop, []); }',
    'a ref that an effect clears':
      'function View() { const t = useRef(); const go = () => { t.current = setInterval(f, 1); }; useEffect(() => () => clearInterval(t.current), []); }',
    'a connection that clears at its close':
      "createServer((socket) => { const t = setInterval(f, 1); socket.on('close', () => clearInterval(t)); });",
    "a connection's own socket":
      "server.on('connection', (socket) => { socket.on('data', () => {}); });",
    'the top of a file': 'setInterval(f, 1); store.changes.subscribe();',
  },
});

const inSetup = (code: string) =>
  `<template>\n<p title="<script>">é</p>\n</template>\n<script setup lang="ts" generic="T extends A<B>">\n${code}\n</script>`;

table(RULE, 'in Vue', {
  file: 'Clock.vue',
  invalid: {
    'a script with setup': inSetup(
      "const n: number = 1;\nonMounted(() => §window.addEventListener('a', () => n));",
    ),
    'a release that no hook calls': inSetup(
      '§const t = setInterval(f, 1);\nfunction stop() { clearInterval(t); }',
    ),
    options:
      "<script>\nexport default {\nmounted() { §this.$bus.$on('a', this.f); },\nmethods: { f() {} },\n};\n</script>",
    'a composable': {
      'a.js': 'export function useClock() {\nonMounted(() => { §setInterval(f, 1); });\n}',
    },
  },
  valid: {
    'a release in onUnmounted': inSetup(
      'const t = setInterval(f, 1);\nonUnmounted(() => clearInterval(t));',
    ),
    'a directive in a set-up': inSetup(
      "const vOut = { mounted(el) { document.addEventListener('click', el.f); }, unmounted(el) { document.removeEventListener('click', el.f); } };",
    ),
    'an emitter of its own': inSetup("const own = new Emitter();\nown.on('a', () => {});"),
    'options that release through a method':
      '<script>\nexport default { mounted: function () { this.t = setInterval(f, 1); }, methods: { stop() { clearInterval(this.t); } }, beforeDestroy() { this.stop(); } };\n</script>',
    'a script without setup, and one in a comment':
      '<!-- <script setup>setInterval(f, 1)</script> -->\n<script>setInterval(f, 1);</script>',
    'a directive': { 'a.js': 'export default { mounted(el) { setInterval(f, 1); } };' },
    'a composable that returns its release': {
      'a.js':
        'export function useClock() { let t; onMounted(() => { t = setInterval(f, 1); }); const stop = () => clearInterval(t); return { stop }; }',
    },
    'the root': { 'App.vue': inSetup('setInterval(f, 1);') },
  },
});

table(RULE, 'in Svelte', {
  file: 'Clock.svelte',
  wrap: (code) =>
    `<script context="module">setInterval(f, 1);</script>\n<script>\nimport { count } from './stores';\n${code}\n</script>\n<p>{1 < 2}</p>`,
  invalid: {
    "a store's subscribe": '§count.subscribe(() => {});',
    'an interval in onMount': 'onMount(() => { §setInterval(f, 1); });',
    'a prop': "export let feed;\n§feed.on('a', () => {});",
  },
  valid: {
    'a release in onDestroy': 'const stop = count.subscribe(() => {});\nonDestroy(stop);',
    'a release that onMount returns':
      'onMount(() => { const t = setInterval(f, 1); return () => clearInterval(t); });',
    'a release that $effect returns':
      '$effect(() => { const t = setInterval(f, 1); return () => clearInterval(t); });',
  },
});

const PACKAGE = { 'pubspec.yaml': 'name: shop\n' };
const REPO = `class Repo {
  final _all = StreamController<int>.broadcast();
  Stream<int> prices() => _all.stream;
  Stream<int> watchUpload() async* { yield 1; }
}`;
const withRepo = (call: string) => ({
  'lib/a.dart': `${DART}import 'package:shop/all.dart';\n${inState(`void initState() { context.read<Repo>().${call}.listen(print); }`)}`,
  'lib/all.dart': "export 'src/repo.dart';",
  'lib/src/repo.dart': REPO,
  ...PACKAGE,
});

table(RULE, 'in a Flutter State', {
  ...dart,
  wrap: inState,
  invalid: {
    addListener: 'void initState() { §widget.volume.addListener(_on); }',
    addObserver: 'void initState() { §WidgetsBinding.instance.addObserver(this); }',
    'Timer.periodic': 'void initState() { §Timer.periodic(second, (_) {}); }',
    'a countdown that sets the state':
      'void f() { §Timer.periodic(second, (t) { if (n == 0) t.cancel(); setState(() {}); }); }',
    'a bag that is never disposed of':
      'final bag = CompositeSubscription(); void f() { §bus.stream.listen(print).addTo(bag); }',
    'a controller that is found by a tag':
      'final c = Get.find<Player>(tag: id); void f() { §c.position.listen(print); }',
    "a plugin's stream":
      'final keys = KeyboardController(); void f() { §keys.onChange.listen(print); }',
    'what a given object resolves to':
      'void f() { final image = widget.provider.resolve(); §image.addListener(_on); }',
    "a method that returns its object's stream": withRepo('§prices()'),
    'a base in another package of the repository': {
      'app/lib/a.dart':
        "import 'package:kit/kit.dart';\nclass A extends Screen {\nvoid f() { §Timer.periodic(second, (_) {}); }\n}",
      'app/pubspec.yaml': 'name: app\ndependencies:\n  kit:\n    path: ../shared\n',
      'shared/lib/kit.dart': "part 'screen.dart';",
      'shared/lib/screen.dart': "part of 'kit.dart';\nabstract class Screen extends State<W> {}",
    },
    'a base that pub has fetched': {
      'lib/a.dart':
        "import 'package:kit/kit.dart';\nclass A with Tidy {\nvoid f() { §Timer.periodic(second, (_) {}); }\n}",
      '.dart_tool/package_config.json':
        '{ "packages": [{ "name": "kit", "rootUri": "../cache/kit", "packageUri": "lib/" }] }',
      'cache/kit/lib/kit.dart': 'mixin Tidy {\n  void dispose() {}\n}',
      ...PACKAGE,
    },
    'a base that cannot be read': {
      'a.dart':
        'class A extends Screen {\nvoid initState() { §Timer.periodic(second, (_) {}); }\n}',
    },
    'a class whose name only starts like App': {
      'a.dart':
        'class _AppointmentState extends State<Appointment> {\nvoid f() { §Timer.periodic(second, (_) {}); }\n}',
    },
  },
  valid: {
    'a removal in dispose':
      'void initState() { widget.volume.addListener(_on); } void _on() {} void dispose() { widget.volume.removeListener(_on); }',
    'a listener on its own object':
      'late final c = AnimationController(vsync: this)..addListener(_on); void dispose() { c.dispose(); }',
    'a countdown that looks at mounted':
      'void f() { Timer.periodic(second, (t) { if (!mounted) t.cancel(); else setState(() {}); }); }',
    'a stream that is handed in with an end':
      'void f() { widget.progress.listen(print, onDone: widget.onCopied); }',
    "a listen of the project's own": {
      'a.dart': `class Keys { void listen(f) {} }\nfinal keys = Keys();\n${inState('void f() { keys.listen(print); }')}`,
    },
    'the variable of a loop': 'void f() { for (final each in all) { each.addListener(_on); } }',
    'the State that builds the app':
      'void f() { Timer.periodic(second, (_) {}); } Widget build(BuildContext context) => MaterialApp();',
    'a generator that ends': withRepo('watchUpload()'),
    'the State of what runApp is given': {
      'a.dart':
        'void main() => runApp(const Shop());\nclass S extends State<Shop> { void f() { Timer.periodic(second, (_) {}); } }',
    },
  },
});

const withModel = (mark: string, maker: string) => ({
  'lib/model.dart': `class Model extends ChangeNotifier {\nModel() { ${mark}bus.stream.listen(print); }\n}`,
  'lib/maker.dart': maker,
  ...PACKAGE,
});

table(RULE, 'in other Dart owners', {
  ...dart,
  invalid: {
    'a Cubit':
      'class A extends Cubit<int> { A(Repo repo) : super(0) { §repo.changes.listen(emit); } }',
    'a provider that is disposed of':
      'final a = Provider.autoDispose((ref) { §repo.stream.listen(print); });',
    'a model that a widget makes': withModel(
      '§',
      'class Page extends StatelessWidget { final model = Model(); }',
    ),
    'a provider that is made again':
      'final a = Provider((ref) { §ref.watch(repo).changes.listen(print); });',
    'a generated provider': '@riverpod\nint a(Ref ref) { §repo.stream.listen(print); return 1; }',
    'a notifier':
      '@riverpod\nclass A extends _$A { int build() { §repo.stream.listen(print); return 0; } }',
  },
  valid: {
    'a release in onDispose':
      'class A extends Notifier<int> { int build() { final s = repo.stream.listen(print); ref.onDispose(s.cancel); return 0; } }',
    'a model that only the app makes': withModel('', 'final model = Model();'),
    'a provider that is kept': 'final a = Provider((ref) { repo.stream.listen(print); });',
    'a notifier that is kept':
      '@Riverpod(keepAlive: true)\nclass A extends _$A { int build() { repo.stream.listen(print); return 0; } }',
    "a bloc's own stream":
      'class A extends Cubit<int> { A() : super(0) { stream.listen(print); } }',
    'the one instance of a private constructor':
      'final a = A._();\nclass A with ChangeNotifier { A._() { Bus.changes.listen(print); } }',
    "a mixin's public field":
      'mixin M on State<W> { Timer? timer; void f() { timer = Timer.periodic(second, (_) {}); } }',
  },
});
