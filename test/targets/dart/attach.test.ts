import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { VmService } from '../../../src/targets/dart/joined/service';
import { CLI, execute, launch, lineOf, streamscope, watchCommand } from '../../support/cli';
import { until } from '../../support/until';
import { workspace } from '../../support/workspace';

/** The parts of Flutter that a joined program is read by, under the paths that they have there. */
const FLUTTER = {
  '.pub-cache/src/widgets/framework.dart': `abstract class State {
    Object? _element = Object();
    int _debugLifecycleState = 0;
    void dispose() { _element = null; _debugLifecycleState++; }
  }`,
  '.pub-cache/src/widgets/binding.dart': `class WidgetsBinding {
    static WidgetsBinding? _instance;
    static WidgetsBinding get instance => _instance ??= WidgetsBinding();
    final _observers = <Object>[];
    void addObserver(Object observer) => _observers.add(observer);
  }
  class Notifier {
    final _listeners = <void Function()>[];
    void addListener(void Function() listener) => _listeners.add(listener);
  }`,
};

const PRELUDE = `import 'dart:async';
import 'dart:isolate';
import '.pub-cache/src/widgets/binding.dart';
import '.pub-cache/src/widgets/framework.dart';
final bus = StreamController<int>.broadcast();
void tick(void Function() more) => Timer.periodic(const Duration(milliseconds: 50), (timer) { more(); print('tick'); });
`;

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
final kept = Sound()..dispose();
void main() {
  Page().dispose();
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

const HIDDEN = `${PRELUDE}class Page extends State {
  var last = 0;
  Page(Stream<int> local) {
    local.listen((_) => this); // outlived-owner
    follow();
  }
  Future<void> follow() async {
    await for (final each in bus.stream) { // outlived-owner
      last = each;
    }
  }
}
void main() {
  final local = StreamController<int>.broadcast();
  Page(local.stream).dispose();
  Page(local.stream).dispose();
  tick(() => local.add(1));
}`;

const RELOADED = `${PRELUDE}class View {
  bool _disposed = false;
  View() {
    bus.stream.listen(null).cancel();
    bus.stream.listen((_) => _disposed); // outlived-owner
  }
}
void main() {
  View()._disposed = true;
  tick(() {});
}`;

function marksIn(source: string): string[] {
  return source.split('\n').flatMap((text, index) => {
    const [, kind] = /\/\/ ([a-z-]+)$/.exec(text) ?? [];
    return kind ? `${kind} ${index + 1}` : [];
  });
}

/** Runs `body` beside a program, which must go on afterwards. */
async function withProgram(
  source: string,
  vmFlags: string[],
  body: (uri: string, cwd: string) => Promise<unknown>,
) {
  const cwd = workspace({ ...FLUTTER, 'main.dart': source });
  const flags = ['--enable-vm-service=0/127.0.0.1', '--no-serve-devtools', ...vmFlags];
  const program = launch([dart(), 'run', ...flags, 'main.dart'], { cwd, detached: true });
  try {
    const [uri] = await program.printed(/http:\/\/\S+/);
    await program.printed(/tick/);
    await body(uri, cwd);
    const printed = program.output.stdout.length;
    await until('the program to go on', () => program.output.stdout.length > printed + 20);
  } finally {
    process.kill(-program.child.pid, 'SIGKILL');
  }
}

/** Attaches, and gives a way to wait for findings and one to end with the report. */
function attach(uri: string, cwd: string, flags: string[] = []) {
  const watcher = launch(
    [process.execPath, CLI, 'attach', '--report', 'report.json', ...flags, uri],
    { cwd },
  );
  const isAnnounced = (mark: string) =>
    new RegExp(`found ${mark.replace(' ', ' at .*:')}\n`).test(watcher.output.stderr);
  return {
    watcher,
    found: (source: string) =>
      until('the findings', () => marksIn(source).every(isAnnounced)).catch((error) => {
        watcher.child.kill('SIGINT');
        throw new Error(`${error.message}\n${watcher.output.stderr}`);
      }),
    async expectReport(source: string) {
      watcher.child.kill('SIGINT');
      assert.equal((await watcher.ended).code, 0);
      const report = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
      const verdicts = report.findings.map(({ kind, location }) => `${kind} ${location.line}`);
      assert.deepEqual(verdicts.sort(), marksIn(source).sort());
      return report;
    },
  };
}

describe('streamscope attach', () => {
  it('finds what static variables lead to, while isolates come and go, through the development service', () =>
    withProgram(LEAKS, [], async (uri, cwd) => {
      const { found, expectReport } = attach(uri, cwd, ['--no-breakpoints']);
      await found(LEAKS);
      const { gaps } = await expectReport(LEAKS);
      assert.equal(gaps.length, 1);
      assert.match(gaps[0].message, /seen only in part/);
    }));

  it('finds a loop, and a source in a local variable, with --check-heap', () =>
    withProgram(HIDDEN, ['--no-dds'], async (uri, cwd) => {
      const { watcher, found, expectReport } = attach(uri, cwd, ['--check-heap']);
      await found(HIDDEN);
      await expectReport(HIDDEN);
      assert.match(watcher.output.stderr, /each walk stops the program for up to about \d/);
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

  it('ends by itself when a program that waits at its exit has ended', async () => {
    const cwd = workspace({ 'main.dart': "void main() => print('over');" });
    const flags = ['--enable-vm-service=0/127.0.0.1', '--no-dds', '--pause-isolates-on-exit'];
    const program = launch([dart(), 'run', ...flags, 'main.dart'], { cwd, detached: true });
    try {
      const [uri] = await program.printed(/http:\/\/\S+/);
      await program.printed(/over/);
      assert.equal((await streamscope(['attach', uri], { cwd })).code, 0);
    } finally {
      process.kill(-program.child.pid, 'SIGKILL');
    }
  });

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
