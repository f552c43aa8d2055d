import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { CLI, launch, lineOf, streamscope } from '../../support/cli';
import { until } from '../../support/until';
import { workspace } from '../../support/workspace';

const PROGRAM = `import 'dart:async';
final bus = StreamController<int>.broadcast();
class Flagged {
  bool _disposed = false;
  Flagged() {
    bus.stream.where((x) => x > 0).listen((_) => this);
  }
  void dispose() => _disposed = true;
}
class Plain {
  Plain() {
    bus.stream.listen(onEvent);
  }
  void onEvent(int _) {}
  void dispose() {}
}
void main() {
  final flagged = Flagged()..dispose();
  final plains = List.generate(400, (_) => Plain());
  Timer.periodic(const Duration(milliseconds: 50), (timer) {
    bus.add(timer.tick);
    bus.stream
        .listen((_) {});
    if (timer.tick % 4 == 0) plains.removeLast().dispose();
    print('tick \${flagged._disposed}');
  });
}`;

describe('streamscope attach', () => {
  /** Runs `body` beside the program, which must afterwards print `more` characters. */
  async function withProgram(
    vmFlags: string[],
    more: number,
    body: (uri: string, cwd: string) => Promise<unknown>,
  ) {
    const cwd = workspace({ 'main.dart': PROGRAM });
    const program = launch(
      [
        dart(),
        'run',
        '--enable-vm-service=0/127.0.0.1',
        '--no-serve-devtools',
        ...vmFlags,
        'main.dart',
      ],
      { cwd, detached: true },
    );
    try {
      const [uri] = await program.printed(/http:\/\/\S+/);
      await program.printed(/tick/);
      await body(uri, cwd);
      const printed = program.output.stdout.length;
      await until('the program to go on', () => program.output.stdout.length > printed + more);
    } finally {
      process.kill(-program.child.pid, 'SIGKILL');
    }
  }

  const attachTo = (vmFlags: string[], flags: string[], expected: string[]) =>
    withProgram(vmFlags, 100, async (uri, cwd) => {
      const watcher = launch(
        [process.execPath, CLI, 'attach', '--report', 'report.json', ...flags, uri],
        { cwd },
      );
      await until(
        'the findings',
        () => watcher.output.stderr.match(/: found /g)?.length >= expected.length,
      ).finally(() => watcher.child.kill('SIGINT'));
      assert.equal((await watcher.ended).code, 0);
      const { findings } = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
      assert.deepEqual(
        findings.map(({ kind, location }) => `${kind} ${location.line}`).sort(),
        expected.sort(),
      );
    });
  const FROM_THE_HEAP = [
    `outlived-owner ${lineOf(PROGRAM, 'listen((_) => this')}`,
    `pile-up ${lineOf(PROGRAM, '.listen((_) {})')}`,
  ];

  it('finds what leaked before it came and after, and leaves the program running', () =>
    attachTo(
      ['--no-dds'],
      [],
      [...FROM_THE_HEAP, `outlived-owner ${lineOf(PROGRAM, 'listen(onEvent')}`],
    ));

  it('finds what the heap shows with --no-breakpoints, through the development service', () =>
    attachTo([], ['--no-breakpoints'], [...FROM_THE_HEAP]));

  it('leaves the program running when it is killed', () =>
    withProgram(['--no-dds'], 200, (uri, cwd) => {
      const watcher = launch([process.execPath, CLI, 'attach', uri], { cwd });
      return watcher.printed(/: found /).finally(() => watcher.child.kill('SIGKILL'));
    }));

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
