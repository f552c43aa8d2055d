// The rules on what an owner makes, waits for, or releases too late.
import { DART, SCRIPT, inClass, inComponent, inEffect, inState, table } from '../tables';

const script = { file: 'a.tsx', prelude: SCRIPT };
const state = { file: 'a.dart', prelude: DART, wrap: inState };

const inAngular = (code: string) => SCRIPT + inComponent(`ngAfterViewInit() { ${code} }`);
const withObserver = (mark: string, dependencies: string) => `function View() {
  const box = useRef();
  useEffect(() => {
    const watcher = ${mark}new ResizeObserver(f);
    watcher.observe(box.current);
  }, ${dependencies});
}`;

table('undisposed-resource', 'in a script', {
  ...script,
  wrap: inEffect,
  invalid: {
    'a dropped observer': '§new ResizeObserver(f).observe(document.body);',
    'an observer that is only used':
      '§const watcher = new MutationObserver(f);\nwatcher.observe(box);',
    'an observer of its own element, in an effect that runs again': {
      'a.jsx': withObserver('§', '[size]'),
    },
    'an observer of an element around its own': {
      'a.ts': inAngular("§new ResizeObserver(f).observe(this.box.nativeElement.closest('main'));"),
    },
    'an observer of the body, which a component searches for': {
      'a.ts': inAngular("§new MutationObserver(f).observe(document.querySelector('body'));"),
    },
    'a socket': "§const events = new EventSource('/a');\nevents.onmessage = f;",
    'a worker': "§const worker = new Worker('a.js');\nworker.postMessage(1);",
  },
  valid: {
    'a disconnect in the clean-up':
      'const o = new ResizeObserver(f);\nreturn () => o.disconnect();',
    'an observer of the element in its own ref': { 'a.jsx': withObserver('', '[]') },
    'an observer of an element in its own template': {
      'a.ts': inAngular('new ResizeObserver(f).observe(this.box.nativeElement);'),
    },
    'an observer of an element that a component searches for': {
      'a.ts': inAngular("new ResizeObserver(f).observe(document.querySelector('.list'));"),
    },
    'an observer that ends itself':
      'new IntersectionObserver((_, self) => self.disconnect()).observe(box);',
    "an observer of a callback ref's element": {
      'a.jsx': `${SCRIPT}function View() {\nconst kept = useRef();\nuseCallback((node) => { kept.current = new ResizeObserver(f); kept.current.observe(node); });\n}`,
    },
    'a server of sockets': 'const server = new WebSocket.Server();\nserver.emit(1);',
    'a channel that only sends':
      "const channel = new BroadcastChannel('a');\nchannel.postMessage(1);",
    'a socket that is handed on': "const socket = new WebSocket('/a');\nsetSocket(socket);",
  },
});

const withModel = (mark: string, model: string) => ({
  'a.dart': `${DART}import 'model.dart';\n${inState(`${mark}final model = Model.start();`)}`,
  'model.dart': model,
});

table('undisposed-resource', 'in a Flutter State', {
  ...state,
  invalid: {
    'an animation that is lent out':
      '§late final c = AnimationController(vsync: this)..repeat();\nWidget f() => Fade(opacity: tween.animate(c), by: c);',
    'a named constructor':
      'late AnimationController c;\nvoid initState() { ¿c = AnimationController.unbounded(vsync: this); }',
    'one that dispose only stops':
      '¿final c = AnimationController();\nvoid dispose() { c.stop(); }',
    'a class of the project with a teardown': withModel(
      '§',
      'class Model {\n  Model.start();\n  void dispose() { _timer.cancel(); }\n}',
    ),
    'a class whose part cancels a repeating timer': withModel(
      '§',
      'class Model {\n  Model.start();\n  final Poll poll;\n  void dispose() { poll.dispose(); }\n}\nclass Poll {\n  Timer t = Timer.periodic(second, f);\n  void dispose() { t.cancel(); }\n}',
    ),
    'an animation that its status listener starts again':
      '§final c = AnimationController();\nvoid f() { c.addStatusListener((_) => c.forward(from: 0)); }',
    "a package's player": '§final _player = AudioPlayer();',
    'a class that only stops a ticker': withModel(
      '¿',
      'class Model {\n  Model.start();\n  late Ticker ticker;\n  void dispose() { ticker.dispose(); }\n}',
    ),
    'a class that listens to a global': withModel(
      '§',
      'class Model {\n  Model.start() { Theme.all.addListener(f); }\n  void dispose() { Theme.all.removeListener(f); }\n}',
    ),
    "a class that listens to its maker's focus node": {
      'a.dart': `${DART}class Model {\n  Model({required this.node}) { node.addListener(f); }\n  final FocusNode node;\n  void dispose() { node.removeListener(f); }\n}\n${inState('final node = FocusNode();\n¿late final model = Model(node: node);\nvoid dispose() { node.dispose(); }')}`,
    },
    'a bloc that follows a stream': withModel(
      '§',
      "import 'package:bloc/bloc.dart';\nclass Model extends Bloc {\n  Model.start() { on((_, emit) => emit.forEach(all)); }\n}",
    ),
  },
  valid: {
    'a class whose part only cancels a single timer': withModel(
      '',
      'class Model {\n  Model.start();\n  final Wait wait;\n  void dispose() { wait.dispose(); }\n}\nclass Wait {\n  Timer? t;\n  void dispose() { t?.cancel(); }\n}',
    ),
    'a cubit that holds nothing': withModel(
      '',
      "import 'package:bloc/bloc.dart';\nclass Model extends Cubit {\n  Model.start();\n}",
    ),
    'an animation that is never started':
      'final c = AnimationController();\nlate final curve = CurvedAnimation(parent: c);',
    'a dispose in a cascade':
      'final c = AnimationController();\nvoid dispose() { c..stop()..dispose(); }',
    'a dispose in a loop':
      'final c = AnimationController();\nvoid dispose() { for (final each in [c]) { each.dispose(); } }',
    'one that is handed to a function': 'final c = AnimationController();\nvoid f() { adopt(c); }',
    'a player that is closed':
      'final _player = AudioPlayer();\nvoid dispose() { _player.closePlayer(); }',
    "a project's class with the name of a player's": {
      'a.dart': `${DART}import 'model.dart';\n${inState('final c = VideoPlayerController();')}`,
      'model.dart': 'class VideoPlayerController {}',
    },
    'a local one': 'void f() { final c = AnimationController(); show(by: c); }',
    'a class whose teardown only lets go of its own data': withModel(
      '',
      'class Model {\n  Model.start();\n  final node = FocusNode();\n  void dispose() { all.clear(); node.dispose(); }\n}',
    ),
    'a singleton of the project': withModel(
      '',
      'class Model {\n  static final Model one = Model.start();\n  void dispose() {}\n}',
    ),
    'a static method that makes nothing': withModel(
      '',
      'class Model {\n  static Model start() => known;\n  void dispose() {}\n}',
    ),
  },
});

const PROVIDING = 'Widget f() => ChangeNotifierProvider.value(value: model);';
const withView = (mark: string, used: string) => ({
  'lib/a.dart': `${DART}class Form extends State<A> {\n${mark}final node = FocusNode();\n}`,
  'lib/view.dart': `Widget view(Form form) => TextField(focusNode: form.${used});`,
  'pubspec.yaml': 'name: shop\n',
});

table('undisposed-notifier', 'in Flutter', {
  ...state,
  invalid: {
    'one that a provider offers': `¿final model = ValueNotifier(0);\n${PROVIDING}`,
    'one that another file uses': withView('¿', 'node'),
    'a notifier of the project': {
      'a.dart': `${DART}class Model extends ChangeNotifier {\n  static Model start() => Model();\n}\n${inState(`¿final model = Model.start();\n${PROVIDING}`)}`,
    },
  },
  valid: {
    'one that is disposed of': `final model = ValueNotifier(0);\n${PROVIDING}\nvoid dispose() { model.dispose(); }`,
    "a model's, which its widget may dispose of": {
      'a.dart': `class A extends ChangeNotifier { final model = FocusNode(); ${PROVIDING} }`,
    },
  },
});

table('undisposed-own-notifier', 'in Flutter', {
  ...state,
  invalid: {
    'a focus node': '¿final _node = FocusNode();',
    'one that only its own widgets are given':
      '¿final text = TextEditingController();\nWidget f() => TextField(controller: text);',
    "a model's, which its own teardown forgets": {
      'a.dart': `${DART}class Cursor extends ChangeNotifier {\n¿final _blink = ValueNotifier(0);\nvoid dispose() { super.dispose(); }\n}`,
    },
    'a public one that no other file uses': withView('¿', 'other'),
  },
  valid: {
    'one that is disposed of': 'final _node = FocusNode();\nvoid dispose() { _node.dispose(); }',
  },
});

const inReact = (version: number, mark: string) => ({
  'a.js': `import React from 'react';\nclass A extends React.Component {\nf() { ${mark}setTimeout(() => this.setState({}), 500); }\n}`,
  'package.json': `{ "dependencies": { "react": "^${version}.0.0" } }`,
});

table('pending-timer', 'in a script', {
  ...script,
  wrap: inClass,
  invalid: {
    'a long one that is kept': 'f() { §this.t = setTimeout(g, 60 * 1000); } dispose() {}',
    'a kept one of unknown length': 'f(ms) { ¿this.t = setTimeout(g, ms); } dispose() {}',
    'a long one in an effect': {
      'a.jsx': inEffect('§const t = setTimeout(logOut, 60000);\nif (t) show();'),
    },
    'a late setState in React 17': inReact(17, '¿'),
  },
  valid: {
    'a short one': 'f() { this.t = setTimeout(g, 300); } dispose() {}',
    'a long one that only sets a field':
      'f() { this.t = setTimeout(() => { this.isLate = true; }, 60000); } dispose() {}',
    'a long one that nobody keeps': 'f() { setTimeout(g, 60000); } dispose() {}',
    'one that is cleared':
      'f() { this.t = setTimeout(g, 60000); } dispose() { clearTimeout(this.t); }',
    'one that the teardown starts': 'dispose() { this.t = setTimeout(g, 60000); }',
    'a late setState in React 18': inReact(18, ''),
  },
});

table('pending-timer', 'in a Flutter State', {
  ...state,
  invalid: {
    'a late setState': 'void f() { §Timer(const Duration(seconds: 1), () => setState(() {})); }',
    'a setState that is only just late':
      'void f() { ¿Timer(const Duration(milliseconds: 300), () => setState(() {})); }',
    'a late use of a controller that is disposed of':
      'late AnimationController c;\nvoid f() { §Timer(second, () { c.forward(); }); }\nvoid dispose() { c.dispose(); }',
    'a delay that the caller decides':
      'Timer? _t;\nvoid f(Duration after) { §_t = Timer(after, g); }',
  },
  valid: {
    'a look at mounted': 'void f() { Timer(second, () { if (mounted) setState(() {}); }); }',
    'no delay': 'void f() { Timer(Duration.zero, () => setState(() {})); }',
  },
});

table('endless-await-for', 'in a Flutter State', {
  ...state,
  invalid: {
    'a loop with no way out':
      'void f() async {\n§await for (final each in bus.stream) { print(each); }\n}',
  },
  valid: {
    'a break': 'void f() async { await for (final each in bus.stream) { if (!mounted) break; } }',
    'a stream with an end': 'void f() async { await for (final each in bus.stream.take(2)) {} }',
    'a stream that its caller gives it to read':
      'Future<void> f(Stream<int> bytes) async { await for (final each in bytes) { print(each); } }',
    'a generator':
      'Stream<int> f() async* { await for (final each in bus.stream) { yield each; } }',
    'a stream that its owner closes':
      'void f() async { await for (final each in bus.stream) {} } void dispose() { bus.close(); }',
  },
});

table('endless-await-for', 'in a script', {
  ...script,
  wrap: inClass,
  invalid: {
    'for await': 'async f() {\n§for await (const each of bus.changes) show(each);\n} dispose() {}',
  },
  valid: {
    'an array': {
      'a.ts': `const all = reactive([]);\n${inClass('async f() { for await (const each of all) show(each); } dispose() {}')}`,
    },
    'a class with no end': 'async f() { for await (const each of bus.changes) show(each); }',
  },
});

table('late-subscription', 'in a Flutter State', {
  ...state,
  wrap: (code) =>
    inState(
      `StreamSubscription? _s;\nFuture<void> f() async {\n${code}\n}\nvoid dispose() { _s?.cancel(); }`,
    ),
  invalid: { 'a listen after an await': 'await load();\n¿_s = bus.stream.listen(print);' },
  valid: {
    'a look at mounted': 'await load();\nif (!mounted) return;\n_s = bus.stream.listen(print);',
    'a listen before the await': '_s = bus.stream.listen(print);\nawait load();',
    'an await on another arm': 'if (a) { await load(); } else { _s = bus.stream.listen(print); }',
    'a stream with an end': 'await load();\n_s = bus.stream.take(1).listen(print);',
  },
});

table('skipped-release', 'in Dart', {
  ...state,
  wrap: (code) => `Future<void> f() async {\n${code}\n}`,
  invalid: {
    'a timeout before the cancel':
      '§final s = bus.stream.listen(print);\nawait done.timeout(second);\ns.cancel();',
  },
  valid: {
    'a finally block':
      'final s = bus.stream.listen(print);\ntry { await done.timeout(second); } finally { s.cancel(); }',
    'a catch':
      'final s = bus.stream.listen(print);\ntry { await done.timeout(second); } catch (_) {}\ns.cancel();',
    'a timeout that does not throw':
      'final s = bus.stream.listen(print);\nawait done.timeout(second, onTimeout: g);\ns.cancel();',
    'a plain wait': 'final s = bus.stream.listen(print);\nawait done;\ns.cancel();',
  },
});
