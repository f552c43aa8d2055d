import assert from 'node:assert/strict';
import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { judges } from '../../support/cases';
import { CLI, execute, launch, streamscope, watchCommand } from '../../support/cli';
import { ROOT, workspace } from '../../support/workspace';

const PRELUDE = `import 'dart:async';
import 'dart:io';
import 'dart:isolate';
final bus = StreamController<int>.broadcast();
Future<void> wait(int ms) => Future.delayed(Duration(milliseconds: ms));
Future<void> repeat(int times, void Function(int) body) async { for (var i = 0; i < times; i++) { body(i); await wait(12); } }
`;
const main = (body: string) => `Future<void> main() async {\n${body}\n}`;
const options = { name: 'main.dart', command: [dart(), 'run', 'main.dart'], atOnce: 2 };

describe('a Dart program under streamscope run', () => {
  judges(
    PRELUDE,
    {
      'listeners pile up': {
        message: /^100 subscriptions made here are still live on 'bus'/,
        source: main(
          "await repeat(100, (_) => bus.stream.map((x) => '$x').listen((_) {})); // pile-up",
        ),
      },
      'listeners pile up behind asyncMap': main(
        'await repeat(100, (_) => bus.stream.asyncMap((x) => x).listen((_) {})); // pile-up',
      ),
      'listeners pile up, each with a timer':
        main(`await repeat(100, (_) => Stream<void>.periodic(const Duration(seconds: 9)).listen((_) {})); // pile-up
      exit(0);`),
      'a window of listeners that slides does not': main(
        'await repeat(120, (_) => Timer(const Duration(milliseconds: 400), bus.stream.listen((_) {}).cancel));',
      ),
      'a thousand listeners made at once do not': main(
        'for (var i = 0; i < 1000; i++) { bus.stream.listen((_) {}); } await repeat(80, bus.add);',
      ),
      'waits that time out pile up': {
        message: /^4 waits made here timed out, and each still listens to 'bus'/,
        source: main(`for (var i = 0; i < 4; i++) {
        await bus.stream.first.timeout(const Duration(milliseconds: 60), onTimeout: () => 0); // pile-up
      }`),
      },
      'one forgetful owner among five thousand is found': `class Row {
        late final StreamSubscription<int> made;
        final bool isForgetful;
        Row(this.isForgetful) { made = bus.stream.listen((_) {}); } // outlived-owner
        void dispose() { if (!isForgetful) made.cancel(); }
      }
      ${main('for (var i = 0; i < 5000; i++) { Row(i == 4321).dispose(); } await repeat(50, bus.add);')}`,
      'a killed isolate has said its last words': `class Page {
        Page() { bus.stream.listen((_) {}); } // outlived-owner
        void dispose() {}
      }
      Future<void> suite(SendPort done) async {
        ReceivePort();
        Page().dispose();
        await repeat(3, bus.add);
        done.send(null);
      }
      ${main(`final done = ReceivePort();
      final isolate = await Isolate.spawn(suite, done.sendPort);
      await done.first;
      isolate.kill();`)}`,
      'a tear-off outlives an owner whose close is inherited': {
        message: /^Cart was disposed.*in Cart\.close\(\)/,
        source: `class Bloc { Future<void> close() async {} }
      class Cart extends Bloc {
        void load() { bus.stream.listen(onEvent); } // outlived-owner
        void onEvent(int _) {}
      }
      ${main('await (Cart()..load()).close(); await repeat(70, bus.add);')}`,
      },
      "a listener on the owner's own controller is in order": `class View {
        final changes = StreamController<int>.broadcast();
        View() { changes.stream.listen((_) => this); }
        void dispose() {}
      }
      ${main('final view = View()..dispose(); await wait(800); print(view.changes.hasListener);')}`,
      'asBroadcastStream keeps a generator': `Stream<int> poll() async* { for (;;) { await wait(10); yield 1; } }
      ${main(`final shared = poll().asBroadcastStream(); // orphaned-source
      await shared.first; await wait(1000); exit(0);`)}`,
      'a timer runs on behind a cancelled controller':
        main(`final ticks = StreamController<int>(); // orphaned-source
      ticks.onListen = () => Timer.periodic(const Duration(milliseconds: 20), (_) => ticks.add(1));
      await ticks.stream.first; await wait(3000); exit(0);`),
      'a controller with no listener grows': main(`final log = StreamController<int>();
      await repeat(110, (_) { for (var i = 0; i < 20; i++) { log.add(i); } }); // buffer-growth`),
      'a paused broadcast listener grows': {
        message: /^2,200 events.*listener is paused/,
        source: main(`bus.stream.where((_) => true).listen((_) {}).pause();
      await repeat(110, (_) { for (var i = 0; i < 20; i++) { bus.add(i); } }); // buffer-growth`),
      },
      'a buffer that drains does not': main(`final log = StreamController<int>();
      await repeat(80, (_) { for (var i = 0; i < 20; i++) { log.add(i); } });
      unawaited(log.close()); print(await log.stream.length);`),
      'toList on a controller that nobody closes stalls': main(
        'print(await (StreamController<int>()..add(1)).stream.toList()); // stalled',
      ),
      'a loop with work after it stalls': main(`await for (final each in bus.stream) { // stalled
        print(each);
      }
      print('finished');`).replace('\nawait for', '\n      await for'),
      'a pause is never resumed': main(`final made = Stream.fromIterable([1, 2]).listen(print);
      made.pause(); // stalled`),
      'a cancel never finishes': `Stream<int> stuck() async* { await Completer<void>().future; }
      ${main(`final made = stuck().listen(print); await wait(10);
      await made.cancel(); // stalled`)}`,
      'an error that a listener throws is found': {
        message: /^StateError: Bad state: no\. It was thrown by this listener/,
        source: main("Stream.value(1).listen((_) => throw StateError('no')); // uncaught-error"),
      },
      'an error that a future carries is not': main(
        "await Stream<int>.error('caught').first.catchError((_) => 0);",
      ),
      'an isolate is watched': `Future<void> work(void _) async {
        await repeat(100, (_) => bus.stream.listen((_) {})); // pile-up
      }
      ${main('await Isolate.run(() => work(null)); print(await Future.wait([for (var i = 0; i < 12; i++) Isolate.run(() => i)]));')}`,
      'an isolate that exits with a wait open has not stalled': `Future<void> background() async { await bus.stream.first; }
      ${main('print(await Isolate.run(() { background(); return 1; }));')}`,
    },
    options,
  );

  judges(
    '',
    {
      'its zone, script, stack and exit code are its own': `import 'dart:async';
      import 'dart:io';
      import 'dart:isolate';
      void main() {
        Isolate.run(() => '\${Platform.script} \${Isolate.packageConfigSync}').then((text) => Timer(const Duration(milliseconds: 200), () => print(text)));
        Stream.value(1).listen((_) => print([Zone.current == Zone.root, Platform.script, StackTrace.current]));
        exitCode = 7;
      }`,
    },
    { ...options, command: [dart(), 'main.dart'] },
  );

  it('lets the program run to its end when Streamscope is killed', async () => {
    const cwd = workspace({
      'main.dart':
        PRELUDE +
        main(`print('started'); await repeat(80, (_) => bus.stream.listen(null).cancel());
      print(await Isolate.run(() => 'ended'));`),
    });
    const watcher = launch([process.execPath, CLI, 'run', '--', dart(), 'run', 'main.dart'], {
      cwd,
    });
    await watcher.printed(/started/);
    watcher.child.kill('SIGKILL');
    // The pipes close only once Dart has exited.
    assert.equal((await watcher.ended).stdout, 'started\nended\n');
  });

  it("blames a package's own file, and writes nothing into the project", async () => {
    const cwd = workspace({
      '.dart_tool/package_config.json': JSON.stringify({
        configVersion: 2,
        packages: [{ name: 'app', rootUri: '../', packageUri: 'lib/', languageVersion: '3.6' }],
      }),
      'bin/app.dart': "import 'package:app/rows.dart';\nvoid main() => load();",
      'lib/rows.dart':
        "import 'dart:async';\nvoid load() {\n  Stream<int>.error(const FormatException('bad row')).map((x) => x).listen(print);\n}",
    });
    const files = () =>
      readdirSync(cwd).concat(readdirSync(join(cwd, '.dart_tool')), readdirSync(join(cwd, 'lib')));
    const before = files();
    const {
      findings: [finding],
      code,
    } = await watchCommand([dart(), 'bin/app.dart'], cwd);
    assert.deepEqual(
      [code, finding.location],
      [255, { file: join(cwd, 'lib/rows.dart'), line: 3, column: 69 }],
    );
    assert.match(finding.message, /^FormatException: bad row/);
    assert.deepEqual(files(), before);
  });

  it('prints an uncaught error and a failed assertion as Dart does, in a folder with an odd name', async () => {
    const file = "it's $é 1/main.dart";
    const cwd = workspace({
      [file]:
        "import 'dart:async';\nvoid main() { Stream.value('é').listen((x) { assert(x.isEmpty, x); }); }",
      'thrown.dart': 'void main() { Stream.value(1).listen((x) => [x].add([x].first ~/ 0)); }',
    });
    for (const script of [file, 'thrown.dart']) {
      const command = [dart(), '--enable-asserts', script];
      const [plain, watched] = await Promise.all([
        execute(command, { cwd }),
        watchCommand(command, cwd),
      ]);
      const withoutPosition = (text: string) => text.replace(/pos \d+|(?<=main\.dart:2):\d+/g, '');
      assert.ok(
        withoutPosition(watched.stderr).startsWith(withoutPosition(plain.stderr)),
        watched.stderr,
      );
      assert.deepEqual(
        [watched.code, watched.findings.map(({ kind }) => kind), watched.gaps],
        [255, ['uncaught-error'], []],
      );
    }
  });

  it('follows the uncaught error of a wait through its operators, and adds no frame to a stack', async () => {
    const cwd = workspace({
      'main.dart': `${PRELUDE}${main(`await wait(1);
      scheduleMicrotask(() => print(StackTrace.current));
      await bus.stream.where((x) => x > 1).timeout(const Duration(milliseconds: 50)).first;`)}`,
    });
    const plain = await execute(options.command, { cwd });
    const { code, stdout, findings } = await watchCommand(options.command, cwd);
    assert.deepEqual([code, stdout], [plain.code, plain.stdout]);
    assert.deepEqual(
      findings.map(({ kind }) => kind),
      ['uncaught-error'],
    );
    assert.equal(findings[0].related.at(-2).message, 'It passed timeout');
  });

  it('counts a long queue exactly, while events join and leave it', async () => {
    const source =
      PRELUDE +
      main(`var taken = 0;
      late final StreamSubscription<int> made;
      made = bus.stream.listen((_) { if (++taken % 5000 == 0) made.pause(); })..pause();
      for (var round = 0; round < 4; round++) {
        for (var i = 0; i < 9000; i++) { bus.add(i); }
        await wait(130);
        made.resume();
        await wait(130);
      }`);
    const { totals } = await watchCommand(
      [dart(), 'main.dart'],
      workspace({ 'main.dart': source }),
    );
    assert.equal(totals.pending, 4 * (9000 - 5000));
  });

  it('compiles again when a file that the program imports has changed', async () => {
    const cwd = workspace({
      'main.dart': "import 'word.dart';\nvoid main() => print(word);",
      'word.dart': "const word = 'one';",
    });
    const printed = async () => (await watchCommand([dart(), 'main.dart'], cwd)).stdout;
    assert.deepEqual([await printed(), await printed()], ['one\n', 'one\n']);
    writeFileSync(join(cwd, 'word.dart'), "const word = 'two';");
    assert.equal(await printed(), 'two\n');
  });

  it('finds the bug in the Dart example, and nothing in its fix', async () => {
    const [bug, fixed] = await Promise.all(
      ['bug', 'fixed'].map((name) =>
        watchCommand([dart(), `${name}.dart`, '1'], join(ROOT, 'examples/dart')),
      ),
    );
    assert.deepEqual([bug.verdicts, fixed.verdicts], [['outlived-owner 10'], []]);
  });

  it('says that Dart is not on the path', async () => {
    const { code, stderr } = await streamscope(['run', '--', 'dart', 'run', 'main.dart'], {
      env: { PATH: '' },
    });
    assert.equal(code, 127);
    assert.match(stderr, /Dart was not found/);
  });

  it('says that an SDK is too old', async () => {
    const cwd = workspace({ dart: '#!/bin/sh\necho "Dart SDK version: 2.18.2 (stable)"' });
    chmodSync(join(cwd, 'dart'), 0o755);
    assert.match(
      (await streamscope(['run', '--', './dart', 'main.dart'], { cwd })).stderr,
      /Dart 2\.18\.2 is not supported\. Streamscope needs 3\.6/,
    );
  });

  it('says that a program did not compile, and keeps its exit code', async () => {
    const { code, stderr } = await watchCommand(
      [dart(), 'run', 'main.dart'],
      workspace({ 'main.dart': 'void main() { nothing(); }' }),
    );
    assert.equal(code, 254);
    assert.match(stderr, /Method not found[^]*did not start/);
  });
});
