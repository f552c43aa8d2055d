// Owners that last as long as their app, and sources that end with their owner.
import { DART, SCRIPT, inClass, inComponent, inState, table } from '../tables';

const RULE = 'uncancelled-subscription';
const PACKAGE = { 'package.json': '{}' };
const TICK = 'setInterval(f, 1);';

const angular = (name: string, options: string, body = '') =>
  `import { Component } from '@angular/core';\n@Component({ ${options} })\nexport class ${name} {\n${body}\n}`;
const inAngularApp = (mark: string, template: string) => ({
  'clock.ts': angular('Clock', "selector: 'my-clock'", `ngOnInit() { ${mark}${TICK} }`),
  'app.component.ts': angular('AppComponent', "templateUrl: './app.component.html'"),
  'app.component.html': template,
  'bar.ts': angular('Bar', "selector: 'my-bar', template: `<my-clock></my-clock>`"),
  ...PACKAGE,
});

const inRoutes = (mark: string, call: string) => ({
  'chrome.ts': angular('Chrome', "selector: 'my-chrome'", `ngOnInit() { ${mark}${TICK} }`),
  'routes.ts': `RouterModule.${call}([{ path: '', component: Chrome, children: [] }]);`,
  ...PACKAGE,
});
const withHeir = (mark: string, decorator: string) => ({
  'base.ts': `import { Directive } from '@angular/core';\n@Directive() export abstract class Base {\nf() { ${mark}${TICK} }\n}`,
  'heir.ts': `${decorator} class Heir extends Base {}`,
  ...PACKAGE,
});

table(RULE, 'under an Angular root', {
  file: 'a.ts',
  invalid: {
    'a component under a structural directive': inAngularApp(
      '§',
      '<p *ngIf="isOpen"><my-bar /></p>',
    ),
    'a component in a block': inAngularApp('¿', '@if (a) { {{ b }} } @else { <my-bar /> }'),
    'a dialog that the root opens, and names in a type': {
      ...inAngularApp('§', ''),
      'bar.ts': '',
      'app.component.ts': angular(
        'AppComponent',
        '',
        'ref: DialogRef<Clock> = this.dialog.open(Clock);',
      ),
    },
    'a component in a loop': inAngularApp('§', '<p *ngFor="let a of all"><my-bar /></p>'),
    'a component that waits for a log-in': inAngularApp('¿', '<my-bar *ngIf="user" />'),
    'a component in an ng-template': inAngularApp('§', '<ng-template><my-bar /></ng-template>'),
    "the frame of a feature's routes": inRoutes('§', 'forChild'),
    'the base of a component': withHeir('§', '@Component({})'),
    'a component that only a comment shows': inAngularApp('¿', '<!-- <my-bar /> -->'),
    'a component that is also the page of a route': {
      ...inAngularApp('§', '<my-bar />'),
      'routes.ts': "export const routes = [{ path: 'time', component: Clock }];",
    },
    "a library's component, which its demo always shows": {
      ...inAngularApp('§', '<my-bar />'),
      'package.json': '{ "peerDependencies": { "@angular/core": "19" } }',
    },
  },
  valid: {
    'a component that is always there': inAngularApp('', '<my-frame><my-bar /></my-frame>'),
    'a component that waits for the start': inAngularApp(
      '',
      '@if (app.initialized()) { <my-bar /> }',
    ),
    'the component with the tag of the page': angular(
      'Main',
      "selector: 'app-root'",
      `f() { ${TICK} }`,
    ),
    "the frame of the app's routes": inRoutes('', 'forRoot'),
    'the base of root services': withHeir('', "@Injectable({ providedIn: 'root' })"),
    'a component after a block and a directive': inAngularApp(
      '',
      '@if (a) { <p>{{ b }}</p> } <input *ngIf="a"> <my-bar />',
    ),
    'a component that only a test shows otherwise': {
      ...inAngularApp('', '<my-bar />'),
      'clock.spec.ts': angular('Host', 'template: `<my-clock *ngIf="a" />`'),
    },
  },
});

const vue = (template: string, script = '') =>
  `<template>${template}</template>\n<script setup>\n${script}\n</script>`;
const inVueApp = (mark: string, template: string) => ({
  'wall-clock/index.vue': vue('', mark + TICK),
  'App.vue': vue(template),
  ...PACKAGE,
});
const inFrame = (mark: string, users: Record<string, string>) => ({
  'MainLayout.vue': vue('<slot />', mark + TICK),
  ...users,
  ...PACKAGE,
});
const withComposable = (mark: string, caller: string) => ({
  'clock.js': `export function useClock() {\nonMounted(() => { ${mark}${TICK} });\n}`,
  [caller]: vue('', 'useClock();'),
  ...PACKAGE,
});

table(RULE, 'under a Vue or a Svelte root', {
  file: 'a.vue',
  invalid: {
    'a component under v-if': inVueApp('§', '<p v-if="showsTime"><WallClock /></p>'),
    'a component in a wrapper that lint does not know': inVueApp('¿', '<Card><WallClock /></Card>'),
    'a component that only the start registers': {
      ...inVueApp('¿', ''),
      'main.js': "app.component('WallClock', () => import('./wall-clock/index.vue'));",
    },
    'a component with a key': inVueApp('§', '<WallClock :key="zone" />'),
    "a component in a dialog's slot": inVueApp('§', '<el-dialog><WallClock /></el-dialog>'),
    'a layout that each page wraps itself in': inFrame('§', {
      'Home.vue': vue('<MainLayout />'),
      'Help.vue': vue('<MainLayout />'),
    }),
    'a mixin of the root': {
      'socket.js': `import { bus } from './bus';\nexport default { mounted() { ¿bus.on('a', () => {}); }, methods: {} };`,
      'main.js': "import socket from './socket';\ncreateApp({ mixins: [socket] });",
      ...PACKAGE,
    },
    'a page that Nuxt finds by its folder': {
      'pages/time.vue': vue('', `§${TICK}`),
      'package.json': '{ "dependencies": { "nuxt": "3" } }',
    },
    'a component that Nuxt names by its folder': {
      'components/ui/Clock.vue': vue('', `§${TICK}`),
      'pages/time.vue': vue('<ui-clock />'),
      'package.json': '{ "dependencies": { "nuxt": "3" } }',
    },
    'a composable of a page': withComposable('§', 'Home.vue'),
    'a component in a Svelte block': {
      'Clock.svelte': `<script>§${TICK}</script>`,
      'App.svelte': '<script></script>{#if isOpen}{b}<Clock />{/if}',
      ...PACKAGE,
    },
  },
  valid: {
    'a component in one that has no script': {
      ...inVueApp('', '<Bar />'),
      'Bar.vue': '<template><WallClock /></template>',
    },
    'a component that is imported under another name': {
      ...inVueApp('', ''),
      'App.vue': vue('<Time />', "import Time from './wall-clock/index.vue';"),
    },
    'a component that is always there': inVueApp(
      '',
      '<ThemeProvider><wall-clock /></ThemeProvider>',
    ),
    'a component that waits for the start': inVueApp(
      '',
      '<template v-if="storeInitialized"><WallClock /></template>',
    ),
    'the layout of the routes': inFrame('', {
      'routes.js': "export default [{ path: '/', component: () => import('./MainLayout.vue') }];",
    }),
    'a composable of the root': withComposable('', 'App.vue'),
    'a component after a Svelte block': {
      'Clock.svelte': `<script>${TICK}</script>`,
      'App.svelte': '<script></script>{#if a}{b}{/if}<Clock on:tick={() => a > 1} />',
      ...PACKAGE,
    },
  },
});

const inReactApp = (mark: string, body: string, dependencies = '[]') => ({
  'clock.jsx': `export function Clock() {\nuseEffect(() => { ${mark}${TICK} }, ${dependencies});\n}`,
  'main.jsx': `function Main() { ${body} }\ncreateRoot(box).render(<StrictMode><Main /></StrictMode>);`,
  ...PACKAGE,
});

table(RULE, 'under a React root', {
  file: 'a.jsx',
  invalid: {
    'a component behind a condition': inReactApp('§', 'return <p>{isOpen && <Clock />}</p>;'),
    'a component after an early return': inReactApp(
      '§',
      'if (isHidden) return null; return <Clock />;',
    ),
    'a component that an app does not show': inReactApp('¿', 'return null;'),
    'an item of a list': inReactApp('§', 'return all.map(() => <Clock />);'),
    'a helper that a toggle calls': inReactApp(
      '§',
      'const time = () => <Clock />; return isOpen && time();',
    ),
    'a default export under another name': {
      'clock.jsx': `function Clock() {\nuseEffect(() => { §${TICK} }, []);\n}\nexport default memo(Clock);`,
      'main.jsx':
        "import Time from './clock';\ncreateRoot(box).render(<Route element={<Time />} />);",
      ...PACKAGE,
    },
    'the element of a route': inReactApp('§', 'return <Route element={<Clock />} />;'),
    'the element of the first route': inReactApp(
      '§',
      'return <Route path="/" element={<Clock />} />;',
    ),
    "a dialog's child": inReactApp('§', 'return <Dialog><Clock /></Dialog>;'),
    'a class with a teardown, which only the start shows': {
      'app.jsx': `import React from 'react';\nexport class App extends React.Component {\nf() { ¿${TICK} }\ncomponentWillUnmount() {}\n}`,
      'main.jsx': 'createRoot(box).render(<App />);',
      ...PACKAGE,
    },
    'an effect that runs again': inReactApp('§', 'return <Clock />;', '[zone]'),
  },
  valid: {
    'a component that is always there': inReactApp(
      '',
      'return <><Theme.Provider><p><Clock>a</Clock></p></Theme.Provider></>;',
    ),
    'the element around all routes': inReactApp(
      '',
      'return <Route path="/" element={<Clock />}>{pages}</Route>;',
    ),
    'the same, in a table of routes': inReactApp(
      '',
      "createBrowserRouter([{ path: '/', element: <Clock />, children: [] }]);",
    ),
    'a component in a helper that is always called': inReactApp(
      '',
      'const time = () => <Clock />; return <p>{time()}</p>;',
    ),
    'a component of a class that a router shows as the app': {
      ...inReactApp('', ''),
      'main.jsx': 'class App { render() { return <Clock />; } }',
    },
    'the app itself, as the element of a route': {
      'app.jsx': `export function App() {\nuseEffect(() => { ${TICK} }, []);\n}`,
      'routes.jsx': 'export default [{ element: <App /> }];',
      ...PACKAGE,
    },
  },
});

const PUBSPEC = { 'pubspec.yaml': 'name: shop\n' };
const inFlutterApp = (mark: string, argument: string) => ({
  'lib/a.dart': DART + inState(`void initState() { ${mark}Timer.periodic(second, f); }`),
  'lib/main.dart': `class Shop extends StatelessWidget { build(context) => MaterialApp(${argument}); }`,
  ...PUBSPEC,
});
const withService = (mark: string, main: string) => ({
  'lib/poller.dart': `class Poller {\nPoller() { ${mark}Timer.periodic(second, f); }\nvoid dispose() {}\n}`,
  'lib/main.dart': main,
  ...PUBSPEC,
});

table(RULE, 'in a Flutter app', {
  file: 'a.dart',
  prelude: DART,
  invalid: {
    'the home page, which a navigator may replace': inFlutterApp('¿', 'home: A()'),
    'a page that is pushed': inFlutterApp('§', "routes: {'/a': (_) => A()}"),
    'a service that a view makes too': withService(
      '§',
      'final poller = Poller();\nclass B extends StatelessWidget { build(context) => Poller(); }',
    ),
  },
  valid: {
    'a widget around the navigator': inFlutterApp('', 'builder: (_, child) => A(child: child)'),
    'a widget in such a widget': {
      ...inFlutterApp('', 'builder: (_, child) => Guard(child: child)'),
      'lib/guard.dart': 'class Guard extends StatelessWidget { build(context) => A(); }',
    },
    'a service at the top of a file': withService('', 'final poller = Poller();'),
    'a service that a locator keeps': withService(
      '',
      'void main() { getIt.registerLazySingleton<Poller>(() => Poller()); }',
    ),
    'a service that GetX keeps for good': withService(
      '',
      'void main() { Get.put(Poller(), permanent: true); }',
    ),
    'a notifier that keeps itself alive':
      'class Clock extends AutoDisposeNotifier<int> {\nint build() {\nref.keepAlive();\nTimer.periodic(second, f);\n}\n}',
    'a controller that is made under a prefix': inState(
      'void f() { zoom.Controller()..addListener(g); }',
    ),
    'a controller that a view puts into GetX': inState(
      'final cart = Get.put(Cart());\nvoid f() { cart.total.listen(print); }',
    ),
    'an observable of its own': inState('final on = true.obs;\nvoid f() { on.listen(print); }'),
  },
});

const withPoller = (mark: string, main: string) => ({
  'poller.js': `export class Poller {\nconstructor() { ${mark}${TICK} }\ndispose() {}\n}`,
  'main.js': `export const poller = new Poller();\n${main}`,
  ...PACKAGE,
});
const withEditor = (mark: string, other: string) => ({
  'Tools.vue': vue('', `${mark}window.editor.on('change', () => {});`),
  'other.js': other,
  ...PACKAGE,
});
const STARTING =
  'start() { §this.t = setInterval(f, 1); } stop() { clearInterval(this.t); } dispose() {}';

table(RULE, 'where the source may end as soon', {
  file: 'a.tsx',
  prelude: SCRIPT,
  invalid: {
    'a class that a function makes too': withPoller('¿', 'function f() {\n  new Poller();\n}'),
    'a class that is made at each event': withPoller(
      '§',
      "bus.on('a', () => {\n  new Poller();\n});",
    ),
    'a class that a function makes and ends': withPoller(
      '§',
      'function f() {\n  const p = new Poller();\n  p.dispose();\n}',
    ),
    'what the app puts on the window': withEditor('§', 'window.editor = new Editor();'),
    'a timer that its caller stops only on another arm': inClass(
      `${STARTING}\nset(on) { if (on) this.start(); else this.stop(); }`,
    ),
  },
  valid: {
    "a module's one instance": withPoller('', ''),
    'what a component puts on the window': withEditor(
      '',
      'onMounted(() => { window.editor = new Editor(); });',
    ),
    'a timer that each caller stops after its work': inClass(
      `${STARTING.replace('§', '')}\nasync load() { this.start(); await g(); this.stop(); }`,
    ),
    'a ref that a composable is given': {
      'a.js':
        "import { onMounted } from 'vue';\nfunction useMenu({ graph }) { onMounted(() => { graph.value.on('a', () => {}); }); }",
    },
    'what a hook makes from options':
      "function View() { const editor = useEditor({ text });\nuseEffect(() => { editor.on('a', () => {}); }, []); }",
  },
});

const mismatchedOn = (target: string, mark = '') =>
  `f() { ${mark}${target}.addEventListener('a', () => g()); }\nngOnDestroy() { ${target}.removeEventListener('a', () => g()); }`;

table('mismatched-listener', 'at a teardown', {
  file: 'a.ts',
  prelude: SCRIPT,
  invalid: { 'a listener on the window': inComponent(mismatchedOn('window', '§')) },
  valid: {
    'a listener on an element of its own view': inComponent(mismatchedOn('this.box.nativeElement')),
    'a listener of a root that a decorator tears down': `@UntilDestroy() @Component({}) class AppComponent {\n${mismatchedOn('window')}\n}`,
    "a wrapper of another function's parameter": inClass(
      'add(topic, f) { bus.on(topic, f.bind(this)); }\nremove(topic, f) { bus.off(topic, f); }',
    ),
    'a listener on what is closed next': inClass(
      "end() { this.peer.removeEventListener('a', this.f.bind(this)); this.peer.close(); }",
    ),
    'a listener of the root': `@Component({}) class AppComponent {\n${mismatchedOn('window')}\n}`,
  },
});

const underParent = (mark: string, field: string, child: string) => ({
  'lib/a.dart': DART + inState(`void initState() { ${mark}widget.scroll.addListener(f); }`),
  'lib/page.dart': `${DART}class _PageState extends State<Page> {\n${field}\nbuild(context) => Column(children: [${child}]);\n}`,
  ...PUBSPEC,
});
const OWN_SCROLL = 'final scroll = ScrollController();';

table(RULE, 'where a Flutter parent gives the source', {
  file: 'a.dart',
  prelude: DART,
  wrap: inState,
  invalid: {
    'its own, to a child that is always there': underParent('¿', OWN_SCROLL, 'A(scroll: scroll)'),
    'its own, to a child that comes and goes': underParent(
      '§',
      OWN_SCROLL,
      'if (isOpen) A(scroll: scroll)',
    ),
    "the app's": underParent('§', '', 'A(scroll: Shared.scroll)'),
    "the page's scroll controller":
      'void f() { ¿PrimaryScrollController.of(context).addListener(g); }',
    'one of two, of which one is its own':
      'late final c = widget.scroll ?? ScrollController();\nvoid f() { §c.addListener(g); }',
    'an animation, for its status': 'void f() { §widget.fade.addStatusListener(g); }',
  },
});

const withBag = (mark: string, bag: string) => ({
  'a.ts': `${SCRIPT}import { Bag } from './bag';\n${inComponent(`bag = new Bag();\nf() { ${mark}this.bag.add(interval(1).subscribe()); }`)}`,
  'bag.ts': `export class Bag { ${bag} add(each) { this.all.push(each); } }`,
  ...PACKAGE,
});

table(RULE, 'where it is kept', {
  file: 'a.ts',
  prelude: SCRIPT,
  wrap: inComponent,
  invalid: {
    "in a project's bag that nothing empties": withBag('§', ''),
    'in a list that is written out': 'f() { this.all = [\n§interval(1).subscribe()]; }',
    'by way of NgZone':
      'f() { this.s = this.zone.runOutsideAngular(() => {\nreturn §interval(1).subscribe(); }); }',
    'and never released, with a source of unknown length':
      'f() { ¿this.s = load().pipe(own()).subscribe(); }',
  },
  valid: {
    'in a bag that empties itself': withBag(
      '',
      'constructor() { inject(DestroyRef).onDestroy(() => this.empty()); }',
    ),
    'for a teardown that the class assigns':
      'f() { this.s = interval(1).subscribe(); }\nconstructor() { this.ngOnDestroy = () => this.s.unsubscribe(); }',
    'in a bag that is injected':
      'bag = inject(Sink); f() { this.bag.add(interval(1).subscribe()); }',
    'in a list that the teardown empties':
      'f() { this.all = [interval(1).subscribe()]; } ngOnDestroy() { this.all.forEach((s) => s.unsubscribe()); }',
    'by way of NgZone, and released':
      'f() { this.s = this.zone.runOutsideAngular(() => { return interval(1).subscribe(); }); } ngOnDestroy() { this.s.unsubscribe(); }',
  },
});

const withRouter = (mark: string, imports: string) => ({
  ...inVueApp(mark, '<WallClock />'),
  'router/index.js': "export default [{ path: '/', component: WallClock }];",
  'main.js': `${imports}\ncreateApp(App);`,
});
const withCursor = (mark: string, imports: string) => ({
  'cursor.js': `export class Cursor {\nconstructor() { ${mark}${TICK} }\ndestroy() {} }`,
  'main.js': `${imports}\ncreateApp(App);`,
  ...PACKAGE,
});
const inBundle = (mark: string, manifest: string) => ({
  'kit.js': `if (define.amd) define(kit);\n${inClass(`constructor() { ${mark}${TICK} } destroy() {}`)}`,
  'package.json': manifest,
});

table(RULE, 'by the part that its file plays', {
  file: 'a.js',
  invalid: {
    'a page of a router': withRouter('§', "import router from './router';"),
    'a page of a router that nothing imports': withRouter('¿', "// import router from './router';"),
    'a page of a router in a folder that is imported whole': withRouter(
      '§',
      "import.meta.glob('./*/index.js');",
    ),
    'a class that is imported': withCursor('§', "import {\n  Cursor,\n} from './cursor.js';"),
    'a class that nothing imports': withCursor('¿', ''),
    "a copy of a library's build": inBundle('¿', '{}'),
    "a library's own source with the same head": inBundle(
      '§',
      '{ "peerDependencies": { "a": "1" } }',
    ),
  },
});

const withTicker = (mark: string, maker: string) => ({
  'lib/a.dart': `${DART}class Player {\nfinal ticks = ${mark}Stream.periodic(d).asBroadcastStream();\n}`,
  'lib/main.dart': `${DART}import 'a.dart';\n${maker}\nvoid main() => runApp(App());`,
  'pubspec.yaml': 'name: app',
});

table('unreleased-share', 'by the object that holds it', {
  file: 'a.dart',
  invalid: {
    'one that is made at each tap': withTicker('§', 'f() => Button(onTap: () => play(Player()));'),
    'one that a getter makes on first use': withTicker(
      '¿',
      'Player get player => _kept ??= Player();',
    ),
    'one that only the root makes': withTicker(
      '¿',
      'class App extends StatelessWidget { final player = Player(); }',
    ),
  },
});
