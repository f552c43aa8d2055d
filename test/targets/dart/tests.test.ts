// package:test cannot be installed without pub.dev. This stand-in has what Streamscope relies on:
// it starts the SDK's incremental compiler, runs each suite in an isolate that it then kills, and
// puts each test's invoker in its zone.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { lineOf, streamscope, watchCommand } from '../../support/cli';
import { workspace } from '../../support/workspace';

const CLIENT = `import 'dart:io';
Future<bool> compile(String suite, String output) async {
  final sdk = File(Platform.resolvedExecutable).parent.parent.path;
  final server = await Process.start('$sdk/bin/dartaotruntime', [
    '$sdk/bin/snapshots/frontend_server_aot.dart.snapshot', '--sdk-root=$sdk', '--incremental',
    '--platform=lib/_internal/vm_platform_strong.dill', '--packages=.dart_tool/package_config.json',
    '--output-dill=$output', '\${File(suite).absolute.uri}',
  ]);
  await server.stdout.drain<void>();
  return await server.exitCode == 0;
}`;

const PLATFORM = `import 'dart:io';
import 'dart:isolate';
import 'package:frontend_server_client/src/frontend_server_client.dart';
Future<void> run(String suite) async {
  final output = Directory.current.uri.resolve('incremental_kernel');
  if (!await compile(suite, output.toFilePath())) return print('$suite does not load');
  final done = ReceivePort();
  final isolate = await Isolate.spawnUri(output, [], done.sendPort);
  await done.first;
  isolate.kill(priority: Isolate.immediate);
}`;

const RUNNER = `import 'package:test_core/src/runner/vm/platform.dart';
Future<void> main(List<String> suites) async { for (final suite in suites) { await run(suite); } }`;

const API = `import 'dart:async';
class Invoker {
  Invoker(this.name);
  final String name;
  final completer = Completer<void>();
  Invoker get liveTest => this;
  Invoker get test => this;
  Future<void> get onComplete => completer.future;
}
Future<void> test(String name, void Function() body, [void Function()? tearDown]) async {
  final invoker = Invoker(name);
  runZoned(body, zoneValues: {#test.invoker: invoker});
  await Future<void>.delayed(Duration.zero, tearDown);
  invoker.completer.complete();
  await Future<void>.delayed(Duration.zero);
  print('$name passed');
}`;

const SUITE = `import 'dart:async';
import 'dart:isolate';
import 'package:test/test.dart';
final bus = StreamController<int>.broadcast();
Future<void> main(List<String> _, SendPort done) async {
  late StreamSubscription<int> made;
  await test('(setUpAll)', () => bus.stream.listen((_) {}));
  await test('cleans up', () => made = bus.stream.listen((_) {}), () => made.cancel());
  await test('owns its source', () => StreamController<int>().stream.listen((_) {}));
  await test('traces', () { bus.add(1); print('\${StackTrace.current}'.split('\\n')[0]); });
  await test('forgets', () => bus.stream.listen((_) {}));
  done.send(null);
}`;

const PACKAGES = ['test', 'test_core', 'frontend_server_client'];

describe('dart test under streamscope run', () => {
  const cwd = workspace({
    '.dart_tool/package_config.json': JSON.stringify({
      configVersion: 2,
      packages: PACKAGES.map((name) => ({
        name,
        rootUri: `../.pub-cache/${name}`,
        packageUri: 'lib/',
      })),
    }),
    '.pub-cache/frontend_server_client/lib/src/frontend_server_client.dart': CLIENT,
    '.pub-cache/test_core/lib/src/runner/vm/platform.dart': PLATFORM,
    '.pub-cache/test/bin/test.dart': RUNNER,
    '.pub-cache/test/lib/test.dart': API,
    'test/a_test.dart': SUITE,
    'test/broken_test.dart': 'void main() { nothing(); }',
  });
  const command = [dart(), 'test', 'test/broken_test.dart', 'test/a_test.dart'];

  it('names the test that leaks and its line, beside a suite that does not compile', async () => {
    const { verdicts, findings, gaps, stdout, code, stderr } = await watchCommand(command, cwd);
    assert.deepEqual(
      [verdicts, gaps, code],
      [[`outlived-owner ${lineOf(SUITE, 'forgets')}`], [], 0],
      stderr,
    );
    assert.match(findings[0].message, /^The test 'forgets' has ended/);
    const line = lineOf(SUITE, 'traces');
    const column = SUITE.split('\n')[line - 1].indexOf('current') + 1;
    assert.match(
      stdout,
      new RegExp(`does not load[^]*a_test.dart:${line}:${column}\\)[^]*forgets passed`),
    );
    assert.equal(existsSync(join(cwd, 'incremental_kernel')), false);
  });

  it('fails the run with --check', async () => {
    assert.equal((await streamscope(['run', '--check', '--', ...command], { cwd })).code, 1);
  });
});
