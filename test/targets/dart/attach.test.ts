import assert from 'node:assert/strict';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { VmService } from '../../../src/targets/dart/joined/service';
import { execute, lineOf, streamscope, watchCommand } from '../../support/cli';
import { workspace } from '../../support/workspace';
import { attach, goesOn, PRELUDE, withProgram } from './joining';

const LEAKS = `${PRELUDE}final cart = Notifier();
class Page extends State {
  Page() {
    bus.stream.where((x) => x > 0).listen((_) => this); // outlived-owner
    bus.stream.asyncMap((x) => x).listen(onEvent); // outlived-owner
    cart.addListener(onChange); // outlived-owner
    Timer.periodic(const Duration(seconds: 1), (_) => this); // outlived-owner
    WidgetsBinding.instance.addObserver(this); // outlived-owner
  }
  void onEvent(int _) {}
  void onChange() {}
}
class Sound extends State {
  final own = StreamController<int>.broadcast();
  Sound() { own.stream.listen((_) => this); }
}
class Feed {
  var isOver = false;
  Feed() { bus.stream.listen((_) => isOver); } // outlived-owner
  void dispose() => isOver = true;
}
class Meter {
  Meter() {
    final readings = StreamController<int>();
    Timer.periodic(const Duration(milliseconds: 20), (timer) {
      readings.add(timer.tick); // orphaned-source
    });
    readings.stream.take(1).drain<void>();
  }
}
final kept = Sound()..dispose();
void main() {
  Page().dispose();
  Feed().dispose();
  Meter();
  final sensor = Stream.periodic(const Duration(milliseconds: 20), (count) => count);
  sensor.asBroadcastStream().first; // orphaned-source
  print(kept);
  final log = bus.stream.listen((_) {}); // buffer-growth
  log.pause();
  tick(() {
    for (var i = 0; i < 10; i++) { bus.add(i); }
    Isolate.run(() => 1);
    cart
        .addListener(() {}); // pile-up
  });
}`;

const SOUND = `${PRELUDE}class View {
  View() { bus.stream.listen((_) => this); }
  void dispose() {}
  void unused() { bus.stream.listen(print); }
}
void main() {
  View();
  tick(() => bus.add(1));
}`;

/** Only a suspended function holds the local source, and no field shows a disposal of `Plain`. */
const HIDDEN = `${PRELUDE}class Page extends State {
  var last = 0;
  Page(Stream<int> local) {
    local.listen((_) => this); // outlived-owner
    follow(bus.stream);
  }
  Future<void> follow(Stream<int> events) async {
    await for (final each in events) { // outlived-owner
      last = each;
    }
  }
}
class Plain {
  Plain() { bus.stream.listen(onEvent); } // outlived-owner
  void onEvent(int _) {}
  void dispose() {}
}
Future<void> main() async {
  final local = StreamController<int>.broadcast();
  Page(local.stream).dispose();
  Page(local.stream).dispose();
  Plain().dispose();
  final inUse = Plain();
  tick(() {});
  await Future<void>.delayed(const Duration(hours: 1));
  print([local, inUse]);
}`;

const FAILING = `${PRELUDE}void main() {
  runZonedGuarded(() {
    bus.stream.map((x) => x).listen((_) {}); // uncaught-error
  }, (error, _) => print('zone had $error'));
  final orders = StreamController<int>();
  orders.stream.listen((_) => throw StateError('no stock')); // uncaught-error
  when('first', () => bus.addError(FormatException('bad frame')));
  when('second', () => orders.add(1));
  tick(() => orders);
}`;

const THROWING = `${PRELUDE}void main() {
  bus.stream.listen((_) {
    throw StateError('no stock'); // uncaught-error
  });
  when('go', () => bus.add(1));
  print('tick');
}`;

const STALLED = `${PRELUDE}final log = StreamController<int>();
final replies = StreamController<int>.broadcast();
Future<void> follow() async {
  await for (final each in bus.stream) { // stalled
    print(each);
  }
  print('followed');
}
Future<void> ask() async => print(await replies.stream.first); // stalled
Future<void> shut() async {
  await log.close(); // stalled
}
Future<void> main() async {
  follow();
  ask();
  shut();
  print('tick');
  await StreamController<int>().stream.toList();
  print('never');
}`;

const GROUP = `${PRELUDE}class Page extends State {
  Page() { bus.stream.listen((_) => this); } // outlived-owner
}
class Job extends State {
  Job() { bus.stream.listen((_) => this); } // outlived-owner
}
void work(void _) {
  Job().dispose();
  ReceivePort();
}
void main() {
  Page().dispose();
  Isolate.spawn(work, null);
  tick(() {});
}`;

const RELOADED = `${PRELUDE}class View {
  bool _disposed = false;
  View() {
    bus.stream.listen(null).cancel();
    bus.stream.listen((_) => _disposed); // outlived-owner
  }
  void dispose() => _disposed = true;
}
void main() {
  View().dispose();
  tick(() {});
}`;

describe('streamscope attach', () => {
  it('finds what statics and timers lead to, while isolates come and go, through the development service', () =>
    withProgram(LEAKS, [], async (uri, cwd, program) => {
      const { found, expectReport } = attach(uri, cwd, ['--no-breakpoints']);
      await found(LEAKS);
      await expectReport(LEAKS);
      await goesOn(program);
    }));

  it('passes --strict where it has found all that the program has subscribed to', () =>
    withProgram(SOUND, ['--no-dds'], async (uri, cwd) => {
      const { watcher, expectReport } = attach(uri, cwd, ['--strict']);
      await watcher.printed(/attached/);
      const { gaps, totals } = await expectReport(SOUND);
      assert.deepEqual([gaps, totals.live], ['', 2]);
    }));

  it('names the calls and the teardowns that it could not judge, and judges them with --check-heap', () =>
    withProgram(HIDDEN, ['--no-dds'], async (uri, cwd, program) => {
      const plain = attach(uri, cwd, ['--strict']);
      await plain.watcher.printed(/attached/);
      const { gaps } = await plain.expectReport('', { code: 2 });
      assert.match(gaps, new RegExp(`around main.dart:${lineOf(HIDDEN, 'local.listen')}, `));
      assert.match(gaps, /Plain\.dispose\(\) may have been called/);

      const { watcher, found, expectReport } = attach(uri, cwd, ['--check-heap', '--strict']);
      await found(HIDDEN);
      const { findings } = await expectReport(HIDDEN);
      assert.equal(findings.find(({ message }) => /^Plain was let go/.test(message)).count, 1);
      assert.match(watcher.output.stderr, /each walk stops the program for up to about \d/);
      await goesOn(program);
    }));

  it('sees the errors of streams and of handlers after a check, and lets them take their course', () =>
    withProgram(FAILING, ['--no-dds', '--pause-isolates-on-exit'], async (uri, cwd, program) => {
      const { watcher, expectReport } = attach(uri, cwd, ['--check-heap']);
      await watcher.printed(/checked/);
      writeFileSync(join(cwd, 'first'), '');
      await program.printed(/zone had FormatException: bad frame/);
      writeFileSync(join(cwd, 'second'), '');
      const { findings } = await expectReport(FAILING, { isEnding: true });
      const messages = findings.map(({ message }) => message).join('\n');
      assert.match(messages, /FormatException: bad frame. It reached this subscription/);
      assert.match(messages, /no stock. It was thrown by this listener/);
      assert.deepEqual(
        findings.map(({ count }) => count),
        [1, 1],
      );
    }));

  it('sees the error at which the VM holds a program', () =>
    withProgram(
      THROWING,
      ['--no-dds', '--pause-isolates-on-unhandled-exceptions'],
      async (uri, cwd) => {
        const { found, expectReport } = attach(uri, cwd, ['--no-breakpoints']);
        writeFileSync(join(cwd, 'go'), '');
        await found(THROWING);
        await expectReport(THROWING);
      },
    ));

  it('says that it could not see how a program ended', () =>
    withProgram(THROWING, ['--no-dds'], async (uri, cwd) => {
      const { watcher, expectReport } = attach(uri, cwd);
      await watcher.printed(/attached/);
      writeFileSync(join(cwd, 'go'), '');
      const { gaps } = await expectReport('', { isEnding: true });
      assert.match(gaps, /its VM did not say how/);
    }));

  it('finds the stalls of a program that waits at its exit, and then ends by itself', () =>
    withProgram(STALLED, ['--no-dds', '--pause-isolates-on-exit'], async (uri, cwd) => {
      const { gaps } = await attach(uri, cwd).expectReport(STALLED, { isEnding: true });
      assert.match(
        gaps,
        new RegExp(`never got past the wait at main.dart:${lineOf(STALLED, 'toList')},`),
      );
    }));

  it('counts each isolate of a group by itself, and does not walk the heap that they share', () =>
    withProgram(GROUP, ['--no-dds'], async (uri, cwd) => {
      const { found, expectReport } = attach(uri, cwd, ['--check-heap']);
      await found(GROUP);
      const { gaps, totals } = await expectReport(GROUP);
      assert.equal(totals.live, 3);
      assert.match(gaps, /several isolates share it/);
      assert.doesNotMatch(gaps, new RegExp(`main.dart:${lineOf(GROUP, 'Page() {')}\\b`));
    }));

  it('moves a finding to its new line at a hot reload', () =>
    withProgram(RELOADED, ['--no-dds'], async (uri, cwd) => {
      const { found, expectReport } = attach(uri, cwd);
      await found(RELOADED);
      const edited = RELOADED.replace('class View', '\n\n\nclass View');
      writeFileSync(join(cwd, 'main.dart'), edited);
      const service = await VmService.connect(uri);
      const { isolates } = await service.call<{ isolates: { id: string }[] }>('getVM');
      await service.call('reloadSources', { isolateId: isolates[0].id, force: true });
      service.close();
      await found(edited);
      await expectReport(edited);
      assert.notEqual(lineOf(edited, '_disposed);'), lineOf(RELOADED, '_disposed);'));
    }));

  it('is what run falls back on for a program that is already compiled', async () => {
    const cwd = workspace({ 'main.dart': "void main() => print('ran');" });
    await execute([dart(), '--suppress-analytics', 'compile', 'kernel', 'main.dart'], { cwd });
    const { stdout, gaps } = await watchCommand([dart(), 'main.dill'], cwd);
    assert.equal(stdout, 'ran\n');
    assert.match(gaps.map(({ message }) => message).join(), /because it is already compiled/);
  });

  it('says that a URI is dead, or is no URI', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    const { port } = server.address();
    await once(server.close(), 'close');
    const dead = await streamscope(['attach', `http://127.0.0.1:${port}/secret=/`]);
    assert.deepEqual(
      [dead.code, dead.stderr],
      [
        2,
        `streamscope: Cannot reach a Dart VM at 127.0.0.1:${port}: nothing listens there. Is the program still running?\n`,
      ],
    );
    assert.match(
      (await streamscope(['attach', 'app.dart'])).stderr,
      /'app\.dart' is not a VM service URI/,
    );
  });
});
