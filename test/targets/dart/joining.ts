// Starts Dart programs with their VM service, and attaches to them.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { CLI, launch } from '../../support/cli';
import { until } from '../../support/until';
import { workspace } from '../../support/workspace';

/** The parts of Flutter that a joined program is read by, under the paths that they have there. */
export const FLUTTER = {
  '.pub-cache/src/foundation/memory_allocations.dart': `class ObjectEvent {
    ObjectEvent(this.object);
    final Object object;
  }
  class ObjectDisposed extends ObjectEvent { ObjectDisposed(super.object); }
  class FlutterMemoryAllocations {
    static final instance = FlutterMemoryAllocations();
    final _heard = <void Function(ObjectEvent)>[];
    bool get hasListeners => _heard.isNotEmpty;
    void addListener(void Function(ObjectEvent) listener) => _heard.add(listener);
    void removeListener(void Function(ObjectEvent) listener) => _heard.remove(listener);
    void dispatch(ObjectEvent event) { for (final listener in _heard) listener(event); }
  }`,
  '.pub-cache/src/widgets/framework.dart': `import 'dart:async';
  import '../foundation/memory_allocations.dart';
  abstract class State {
    State() { FlutterMemoryAllocations.instance.dispatch(ObjectEvent(this)); }
    Object? _element = Object();
    void dispose() { FlutterMemoryAllocations.instance.dispatch(ObjectDisposed(this)); _element = null; }
  }
  class ChangeNotifier {
    void dispose() => FlutterMemoryAllocations.instance.dispatch(ObjectDisposed(this));
  }
  class Element {
    final children = <Element>[];
    bool get mounted => true;
    void visitChildren(void Function(Element) visitor) => children.forEach(visitor);
  }
  class StatefulElement extends Element {
    StatefulElement(this.state);
    final State state;
  }`,
  '.pub-cache/src/widgets/binding.dart': `import 'framework.dart';
  class WidgetsBinding {
    static WidgetsBinding? _instance;
    static WidgetsBinding get instance => _instance ??= WidgetsBinding();
    final _rootElement = Element();
    Element get rootElement => _rootElement;
    final _observers = <Object>[];
    void addObserver(Object observer) => _observers.add(observer);
  }
  class Notifier {
    final _listeners = <void Function()>[];
    void addListener(void Function() listener) => _listeners.add(listener);
  }`,
};

/** `when` runs a step once a test has made a file of that name. */
export const PRELUDE = `import 'dart:async';
import 'dart:io';
import 'dart:isolate';
import '.pub-cache/src/foundation/memory_allocations.dart';
import '.pub-cache/src/widgets/binding.dart';
import '.pub-cache/src/widgets/framework.dart';
final bus = StreamController<int>.broadcast();
void tick(void Function() more) => Timer.periodic(const Duration(milliseconds: 50), (timer) { more(); print('tick'); });
void when(String file, void Function() step) => File(file).existsSync() ? step() : Timer(const Duration(milliseconds: 20), () => when(file, step));
`;

export const SERVICE_FLAGS = ['--enable-vm-service=0/127.0.0.1', '--no-serve-devtools'];

function marksIn(source: string): string[] {
  return source.split('\n').flatMap((text, index) => {
    const [, kind] = /\/\/ ([a-z-]+)$/.exec(text) ?? [];
    return kind ? `${kind} ${index + 1}` : [];
  });
}

/** Runs `body` beside a program that has printed "tick". */
export async function withProgram(
  source: string,
  vmFlags: string[],
  body: (uri: string, cwd: string, program: ReturnType<typeof launch>) => Promise<unknown>,
) {
  const cwd = workspace({ ...FLUTTER, 'main.dart': source });
  const command = [dart(), 'run', ...SERVICE_FLAGS, ...vmFlags, 'main.dart'];
  const program = launch(command, { cwd, detached: true });
  try {
    const [uri] = await program.printed(/http:\/\/\S+/);
    await program.printed(/tick/);
    await body(uri, cwd, program);
  } finally {
    if (program.child.exitCode === null) process.kill(-program.child.pid, 'SIGKILL');
  }
}

export function goesOn({ output }: ReturnType<typeof launch>) {
  const printed = output.stdout.length;
  return until('the program to go on', () => output.stdout.length > printed + 20);
}

/** Attaches, and gives a way to wait for findings and one to end with the report. */
export function attach(uri: string, cwd: string, flags: string[] = []) {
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
    /** Without `isEnding`, it is told to detach. */
    async expectReport(sources: string | string[], { isEnding = false, code = 0 } = {}) {
      if (!isEnding) watcher.child.kill('SIGINT');
      assert.equal((await watcher.ended).code, code, watcher.output.stderr);
      const report = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
      const verdicts = report.findings.map(({ kind, location }) => `${kind} ${location.line}`);
      assert.deepEqual(
        verdicts.sort(),
        [sources].flat().flatMap(marksIn).sort(),
        watcher.output.stderr,
      );
      return { ...report, gaps: report.gaps.map(({ message }) => message).join('\n') };
    },
  };
}
