// What owners leave behind, with stand-ins that have the shape of Flutter, RxDart and Riverpod.
import assert from 'node:assert/strict';
import { dart } from '../../../scripts/tools.mjs';
import { judges } from '../../support/cases';
import { watchCommand } from '../../support/cli';
import { workspace } from '../../support/workspace';

const FRAMEWORK = `import 'dart:async';
abstract class State { bool mounted = true; void initState() {} void dispose() { mounted = false; } }
class Notifier {
  final _listeners = <void Function()>[];
  void addListener(void Function() listener) => _listeners.add(listener);
  void removeListener(void Function() listener) => _listeners.remove(listener);
  void notifyListeners() { for (final each in [..._listeners]) { each(); } }
}
class Binding {
  static final instance = Binding();
  final _observers = <Object>[];
  void addObserver(Object observer) => _observers.add(observer);
  bool removeObserver(Object observer) => _observers.remove(observer);
}
class AnimationController extends Notifier {
  static final running = <AnimationController>{};
  bool get isAnimating => running.contains(this);
  void repeat() => running.add(this);
  void dispose() => running.remove(this);
}
class Latest extends Stream<int> {
  final _source = StreamController<int>.broadcast();
  void add(int value) => _source.add(value);
  @override
  StreamSubscription<int> listen(void Function(int)? onData, {Function? onError, void Function()? onDone, bool? cancelOnError}) =>
      Stream<int>.multi((out) => out.onCancel = _source.stream.listen(out.add).cancel)
          .listen(onData, onError: onError, onDone: onDone, cancelOnError: cancelOnError);
}
extension Operators<T> on Stream<T> {
  Stream<T> debounceTime() => Stream.multi((out) => out.onCancel = listen(out.add).cancel);
}
class Ref {
  final _cleanUps = <void Function()>[];
  void onDispose(void Function() cleanUp) => _cleanUps.add(cleanUp);
  void end() { for (final each in _cleanUps) { each(); } }
}
`;

/** The package is under a cache with an unusual name, which only the configuration tells. */
const FILES = {
  'fetched/riverpod/lib/riverpod.dart': FRAMEWORK,
  '.dart_tool/package_config.json': JSON.stringify({
    configVersion: 2,
    packages: [{ name: 'riverpod', rootUri: '../fetched/riverpod', packageUri: 'lib/' }],
  }),
};

const PRELUDE = `import 'dart:async';
import 'dart:io';
import 'dart:isolate';
import 'package:riverpod/riverpod.dart';
final bus = StreamController<int>.broadcast();
final user = Latest();
final cart = Notifier();
Future<void> wait(int ms) => Future.delayed(Duration(milliseconds: ms));
`;

const page = (mark: string, cleanUp: string) => `class Page extends State {
  final made = <StreamSubscription<int>>[];
  late final Timer timer;
  late final ReceivePort port;
  late final AnimationController spin;
  late final StreamIterator<int> iterator;
  @override
  void initState() {
    made.add(bus.stream.listen(onEvent)); ${mark}
    made.add(user.debounceTime().listen((_) {})); ${mark}
    cart.addListener(onChange); ${mark}
    Binding.instance.addObserver(this); ${mark}
    timer = Timer.periodic(const Duration(milliseconds: 20), (_) {}); ${mark}
    port = ReceivePort(); ${mark}
    spin = AnimationController()..repeat(); ${mark}
    iterator = StreamIterator(bus.stream)..moveNext(); ${mark}
    follow();
    load();
  }
  Future<void> follow() async {
    await for (final _ in bus.stream) { ${mark}
      ${cleanUp && 'if (!mounted) break;'}
    }
  }
  Future<void> load() async {
    await wait(100);
    ${cleanUp && 'if (!mounted) return;'}
    made.add(bus.stream.listen(onEvent)); ${cleanUp ? '// unseen' : mark}
  }
  void onEvent(int _) {}
  void onChange() {}
  @override
  void dispose() { ${cleanUp} super.dispose(); }
}
final build = (Ref ref) {
  final made = bus.stream.listen((_) {}); ${mark}
  ${cleanUp && 'ref.onDispose(made.cancel);'}
};
Future<void> main() async {
  final page = Page()..initState();
  final ref = Ref();
  build(ref);
  await wait(30);
  page.dispose();
  ref.end();
  for (var i = 0; i < 40; i++) { bus.add(i); user.add(i); cart.notifyListeners(); await wait(20); }
  exit(0);
}`;

const CLEAN_UP = `for (final each in made) { each.cancel(); }
    cart.removeListener(onChange); Binding.instance.removeObserver(this);
    timer.cancel(); port.close(); spin.dispose(); iterator.cancel();`;

const server = (mark: string, onDone: string, leaves: string) => `Future<void> main() async {
  final server = await ServerSocket.bind('127.0.0.1', 0);
  server.listen((socket) {
    final made = bus.stream.listen(socket.write); ${mark}
    socket.listen((_) {}, onDone: () { socket.destroy(); ${onDone} });
  });
  final clients = <Socket>[];
  for (var i = 0; i < 25; i++) {
    clients.add(await Socket.connect('127.0.0.1', server.port));
    await wait(40);
    ${leaves}
  }
  await wait(600);
  exit(0);
}`;

describe('the owners in a Dart program', () => {
  judges(
    PRELUDE,
    {
      'each kind that outlives its state or its provider is found on its line': page(
        '// outlived-owner',
        '',
      ),
      'none is found where each is released': page('// seen', CLEAN_UP),
      'a subscription outlives its connection': {
        message: /^A socket has closed/,
        source: server('// outlived-owner', '', 'clients.last.destroy();'),
      },
      'one for each client that is still connected is in order': server('', 'made.cancel();', ''),
      'an object that is started again after its teardown begins another life': `class Poller {
        StreamSubscription<int>? made;
        void begin() { made = bus.stream.listen((_) {}); }
        void dispose() => made?.cancel();
      }
      Future<void> main() async {
        Poller()..begin()..dispose()..begin();
        for (var i = 0; i < 40; i++) { bus.add(i); await wait(20); }
      }`,
    },
    { name: 'main.dart', command: [dart(), 'main.dart'], files: FILES, atOnce: 2 },
  );

  it("blames the user's call into a package that PUB_CACHE holds, and names its operators", async () => {
    const cwd = workspace({
      ...FILES,
      'main.dart': `${PRELUDE}void main() {
        final failing = StreamController<int>()..addError('no');
        failing.stream.timeout(const Duration(seconds: 9)).where((_) => true).listen((_) {});
        user.debounceTime().listen((_) {});
      }`,
    });
    const env = { ...process.env, PUB_CACHE: `${cwd}/fetched` };
    const { findings, totals } = await watchCommand([dart(), 'main.dart'], cwd, { env });
    assert.match(
      findings[0].message + findings[0].related.map(({ message }) => message),
      /passed timeout/,
    );
    // The package's own three subscriptions are part of the user's one.
    assert.equal(totals.listened, 2);
  });
});
