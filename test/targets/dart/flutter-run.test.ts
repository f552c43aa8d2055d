// A program under a tool that does what `flutter run` does: it compiles expressions for the VM with
// the SDK's frontend server, reloads sources, and replaces the root isolate at a hot restart.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { WebSocket } from 'ws';
import { dart } from '../../../scripts/tools.mjs';
import { VmService, webSocketUrl } from '../../../src/targets/dart/joined/service';
import { launch } from '../../support/cli';
import { until } from '../../support/until';
import { workspace } from '../../support/workspace';
import { attach, FLUTTER, goesOn, PRELUDE, SERVICE_FLAGS } from './joining';

/** Stands for the engine, which outlives each root isolate. */
const ENGINE = `import 'dart:io';
import 'dart:isolate';
Future<void> main() async {
  Future<Isolate> start() => Isolate.spawnUri(Uri.base.resolve('main.dart'), [], null, debugName: 'main');
  var root = await start();
  await stdin.forEach((_) async {
    root.kill(priority: Isolate.immediate);
    root = await start();
  });
}`;

/** No field of `Cart` shows its disposal, and only a mounted `State` leads to `inbox`. */
const APP = `${PRELUDE}class Cart extends ChangeNotifier {
  Cart() { bus.stream.listen((_) => this); } // outlived-owner
}
class Shell extends State {
  final inbox = StreamController<int>.broadcast();
  Shell() { follow(); }
  Future<void> follow() async {
    await for (final _ in inbox.stream) {}
  }
}
class Page extends State {
  Page(Shell shell) {
    shell.inbox.stream.listen((_) => this); // outlived-owner
    follow();
  }
  Future<void> follow() async {
    await for (final _ in bus.stream) {} // outlived-owner
  }
}
Shell get shell => (WidgetsBinding.instance.rootElement.children.first as StatefulElement).state as Shell;
void main() {
  WidgetsBinding.instance.rootElement.children.add(StatefulElement(Shell()));
  void visit() {
    Cart().dispose();
    Page(shell).dispose();
  }
  void await_() => FlutterMemoryAllocations.instance.hasListeners ? visit() : Timer(const Duration(milliseconds: 20), await_);
  await_();
  tick(() => print('listeners: \${FlutterMemoryAllocations.instance.hasListeners}'));
}`.replaceAll('await_', 'visitOnceJoined');

/** Registers `compileExpression` with the VM, and returns what ends that. */
async function serveCompiler(uri: string, cwd: string) {
  const sdk = dirname(dirname(dart()));
  const server = spawn(
    join(sdk, 'bin/dartaotruntime'),
    [
      join(sdk, 'bin/snapshots/frontend_server_aot.dart.snapshot'),
      `--sdk-root=${sdk}`,
      '--platform=lib/_internal/vm_platform.dill',
      '--incremental',
      '--output-dill=app.dill',
    ],
    { cwd },
  );
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  async function compile(request: string[]): Promise<Buffer> {
    server.stdin.write(`${request.join('\n')}\n`);
    for (;;) {
      const [, file] = /^\S+ (\S+\.dill) \d+$/.exec((await lines.next()).value) ?? [];
      if (file) return readFileSync(join(cwd, file));
    }
  }
  await compile([`compile ${pathToFileURL(join(cwd, 'main.dart'))}`]);

  const socket = new WebSocket(webSocketUrl(uri));
  await once(socket, 'open');
  const send = (message: object) => socket.send(JSON.stringify({ jsonrpc: '2.0', ...message }));
  send({
    id: 1,
    method: 'registerService',
    params: { service: 'compileExpression', alias: 'Tool' },
  });
  await once(socket, 'message');
  socket.on('message', async (data) => {
    const { id, params } = JSON.parse(String(data));
    // The key ends each of five lists of names and types, which are empty here.
    const lists = Array(5).fill('key');
    const scope = [params.libraryUri, params.klass ?? '', params.method ?? '', params.isStatic];
    const kernel = await compile(['compile-expression key', params.expression, ...lists, ...scope]);
    send({ id, result: { type: 'Success', kernelBytes: kernel.toString('base64') } });
  });
  socket.on('error', () => socket.terminate());
  return () => server.kill();
}

describe('streamscope attach, under a tool such as flutter run', () => {
  it("learns of disposal from the framework's events, also after a hot reload and a hot restart", async () => {
    const cwd = workspace({ ...FLUTTER, 'engine.dart': ENGINE, 'main.dart': APP });
    const command = [dart(), 'run', ...SERVICE_FLAGS, '--no-dds', 'engine.dart'];
    const program = launch(command, { cwd, detached: true });
    let stopCompiler;
    try {
      const [uri] = await program.printed(/http:\/\/\S+/);
      await program.printed(/tick/);
      stopCompiler = await serveCompiler(uri, cwd);
      const { found, expectReport } = attach(uri, cwd, ['--strict']);
      await found(APP);

      const reloaded = APP.replace('class Cart', '\n\nclass Cart');
      writeFileSync(join(cwd, 'main.dart'), reloaded);
      const service = await VmService.connect(uri);
      const { isolates } = await service.call<{ isolates: { id: string }[] }>('getVM');
      for (const { id } of isolates)
        await service.call('reloadSources', { isolateId: id, force: true });
      service.close();
      await found(reloaded);

      // Only the new run can have the finding on its new line.
      const restarted = reloaded.replace('class Cart', `${'\n'.repeat(30)}class Cart`);
      writeFileSync(join(cwd, 'main.dart'), restarted);
      program.child.stdin.write('R\n');
      await found(restarted);
      // The command counts every run, where the editor shows only the last.
      await expectReport([reloaded, restarted]);
      await goesOn(program);
      await until('the listener to be taken out', () =>
        /false\ntick\n$/.test(program.output.stdout),
      );
      assert.equal(program.output.stderr, '');
    } finally {
      stopCompiler?.();
      process.kill(-program.child.pid, 'SIGKILL');
    }
  });
});
