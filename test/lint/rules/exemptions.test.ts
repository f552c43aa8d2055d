// Exemptions that come from what lint knows of a project. Each stands beside a look-alike that leaks.
import { DART, SCRIPT, inClass, inComponent, inEffect, inState, table } from '../tables';

const RULE = 'uncancelled-subscription';
const script = { file: 'a.tsx', prelude: SCRIPT };
const dart = { file: 'a.dart', prelude: DART };
const PACKAGE = { 'package.json': '{}' };
const TICKING = (mark: string) => `f() { ${mark}setInterval(g, 1); }`;

const withService = (mark: string, module: string) => ({
  'a.ts': `${SCRIPT}@Injectable() export class A { ${TICKING(mark)} ngOnDestroy() {} }`,
  'module.ts': module,
  ...PACKAGE,
});

table(RULE, 'by its owner', {
  ...script,
  invalid: {
    'a service that nothing provides for good': withService('§', '@NgModule({}) class M {}'),
    'a close that sets a flag for good': inClass(`${TICKING('§')} close() { this.off = true; }`),
    'a factory with a dispose among other members':
      'function make() { §setInterval(f, 1); return { size: 1, dispose: () => {} }; }',
  },
  valid: {
    'a service with a teardown that a module provides': withService(
      '',
      '@NgModule({ providers: [A] }) class M {}',
    ),
    'a close whose flag another method sets back': inClass(
      `${TICKING('')} close() { this.off = true; } show() { this.off = false; }`,
    ),
    'a destroy that ends one entry of a table': inClass(
      `${TICKING('')} destroy(id) { this.all[id].end(); }`,
    ),
    'a static dispose': inClass(`${TICKING('')} static dispose() {}`),
    'a factory with only a close': 'function make() { setInterval(f, 1); return { close() {} }; }',
  },
});

const subscribing = (source: string) => `f() { ${source}.subscribe(); }`;

table(RULE, 'by its source', {
  ...script,
  wrap: inComponent,
  invalid: {
    'an injected service': `cart = inject(Cart);\n${subscribing('§this.cart.total$')}`,
    "NgRx's select as an operator": subscribing('§store.pipe(select(total))'),
    'a chain of listeners': "f() { bus\n§.on('a', () => {})\n§.on('b', () => {}); }",
    'a generator with an endless loop':
      'async *all() { while (true) yield 1; }\nf() { §this.all().subscribe(); }',
    'a bound timer chain': 'poll() { §setTimeout(this.poll.bind(this), 1); }',
  },
  valid: {
    'what is injected from itself': `cart = inject(Cart, { self: true });\n${subscribing('this.cart.total$')}`,
    'a stream that holds no subscriber': subscribing('NEVER'),
    "an element's events": subscribing("fromEvent(this.box, 'click')"),
    'a look-up in a collection': "f() { const one = all.get(id); one.on('a', () => {}); }",
    'jQuery around an element': "f() { $('.row').on('a', () => {}); }",
    "a form's stream, destructured":
      'constructor(cart: Cart) { const { valueChanges } = cart; valueChanges.subscribe(); }',
    'a generator that passes on another':
      'async *all() { yield* other(); }\nf() { this.all().subscribe(); }',
    'fields that are defined by one another': `a = this.b; b = this.a;\n${subscribing('this.a')}`,
    'a timer of its own name': {
      'a.ts': `import { setInterval } from './clock';\n${inClass(`${TICKING('')} dispose() {}`)}`,
    },
  },
});

const withWrapper = (mark: string, body: string) => ({
  'a.js': `import { every } from './every';\n${inEffect(`${mark}every(() => {});`)}`,
  'every.js': `export function every(f) { const timer = setInterval(f, 1); ${body} }`,
});

table(RULE, 'through a function of the project', {
  ...script,
  invalid: { 'one that returns its handle': withWrapper('§', 'return timer;') },
  valid: { 'one that keeps the handle too': withWrapper('', 'all.add(timer); return timer;') },
});

table(RULE, 'in Dart', {
  ...dart,
  invalid: {
    'what GetX keeps for good': inState(
      'final cart = Get.put(Cart(), permanent: true);\nvoid f() { §cart.total.listen(print); }',
    ),
    'a singleton that a constructor gives': `class Hub { static final Hub one = Hub._(); factory Hub() => one; }\n${inState('void f() { §Hub().all.listen(print); }')}`,
  },
  valid: {
    "a controller's onListen": inState(
      'late final c = StreamController(onListen: () { bus.stream.listen(print); });',
    ),
    'the widget that runApp wraps the app in': {
      'lib/a.dart': DART + inState('void initState() { Timer.periodic(second, f); }'),
      'lib/main.dart': 'void main() { runApp(Scope(child: A())); }',
      'pubspec.yaml': 'name: shop\n',
    },
  },
});

table('undisposed-resource', 'by who ends it', {
  ...dart,
  valid: {
    'an object that its framework ends': `import 'package:get/get.dart';
class Cart extends GetxController { void onClose() { all.cancel(); } }
${inState('final cart = Cart();')}`,
  },
});

const afterWait = (code: string) =>
  inState(
    `StreamSubscription? _s;\nFuture<void> f() async {\n${code}\n}\nvoid dispose() { _s?.cancel(); }`,
  );

table('late-subscription', 'by what follows the await', {
  ...dart,
  wrap: afterWait,
  valid: {
    'any test that returns': 'await load();\nif (_isGone) return;\n_s = bus.stream.listen(print);',
    'an await on an arm that returns':
      'if (a) { await load(); return; }\n_s = bus.stream.listen(print);',
  },
});

const inRoot = (code: string) => `@Injectable({ providedIn: 'root' }) class A {\n${code}\n}`;
const UNTIL =
  'private gone = new Subject();\nf() { §interval(1).pipe(takeUntil(this.gone)).subscribe(); } ngOnDestroy() {}';
const OFFERING =
  '§private all = new Subject();\nget all$() { return this.all.asObservable(); } ngOnDestroy() {}';
const unmarked = (code: string) => code.replace('§', '');

table('silent-notifier', 'by its owner', {
  ...script,
  invalid: { "a component's": inComponent(UNTIL) },
  valid: { "a root service's": inRoot(unmarked(UNTIL)) },
});

table('unclosed-controller', 'by its owner', {
  ...script,
  invalid: { "a class's": inClass(OFFERING.replace('§', '¿')) },
  valid: {
    "a root service's": inRoot(unmarked(OFFERING)),
    'a field that an unknown base may have declared':
      'class A extends Base {\nconstructor() { this.all = new Subject(); }\nget all$() { return this.all.asObservable(); } dispose() {}\n}',
  },
});

const PAUSING = (name: string, mark: string) =>
  `class A {\nfinal ${name} = bus.stream.listen(print);\nvoid f() { ${mark}${name}.pause(); }\n}`;

table('unresumed-pause', 'by who can reach it', {
  ...dart,
  invalid: { 'a private field': PAUSING('_news', '§') },
  valid: { 'a public field, which another file may resume': PAUSING('news', '') },
});

const MISMATCH = (mark: string) =>
  `${mark}box.current.addEventListener('a', () => g());\nreturn () => box.current.removeEventListener('a', () => g());`;
const onOwnElement = (mark: string, dependencies: string) =>
  `function View() { const box = useRef();\nuseEffect(() => {\n${MISMATCH(mark)}\n}, ${dependencies}); }`;

table('mismatched-listener', "on a component's own element", {
  ...script,
  invalid: { 'an effect that runs again': onOwnElement('§', '[size]') },
  valid: { 'an effect that runs once': onOwnElement('', '[]') },
});
