import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../scripts/tools.mjs';
import { CLI, launch, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';
import { FLUTTER, PRELUDE, attach, goesOn, withProgram } from '../targets/dart/joining';
import { assertSizes, measureInInspector } from './sizes';

const OWNERS = `import 'dart:typed_data';
${PRELUDE}abstract class Owner extends State {
  Owner(int tenths) : data = Uint8List(tenths * 100000);
  final Uint8List data;
  @override void dispose() { super.dispose(); }
}
final cart = Notifier();
final kept = <Owner>[];
class Listens extends Owner { Listens() : super(1) { bus.stream.listen((_) => this); } } // outlived-owner
`;
/** Each class leaks 10 owners. */
const LEAKS = `${OWNERS}
class Maps extends Owner { Maps() : super(4) { bus.stream.map((_) => this).listen((_) => this); } } // outlived-owner
class Polls extends Owner { Polls() : super(3) { Timer.periodic(const Duration(milliseconds: 50), (_) => this); } } // outlived-owner
class Hears extends Owner { Hears() : super(2) { cart.addListener(changed); } void changed() {} } // outlived-owner
class AlsoKept extends Owner { AlsoKept() : super(5) { kept.add(this); WidgetsBinding.instance.addObserver(this); } } // outlived-owner
void main() {
  for (var n = 0; n < 10; n++) {
    for (final owner in [Listens(), Maps(), Polls(), Hears(), AlsoKept()]) { owner.dispose(); }
  }
  tick(() => bus.add(kept.length));
}`;
const SIZES = { Maps: 4, Polls: 3, Hears: 2, Listens: 1, AlsoKept: 0 };
const RETAINED = ['--retained', '--report', 'report.json'];
const reportIn = (cwd: string) => JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));

describe("a Dart program's memory", function () {
  this.timeout(180_000);

  it('is measured as it ends, also where only its main function had the source', async () => {
    const source = `${OWNERS}class Local extends Owner { Local(Stream<int> stream) : super(2) { stream.listen((_) => this); } }
Future<void> main() async {
  final local = StreamController<int>.broadcast();
  for (var n = 0; n < 10; n++) { Listens().dispose(); Local(local.stream).dispose(); }
  for (var n = 0; n < 10; n++) {
    await Future<void>.delayed(const Duration(milliseconds: 100));
    bus.add(n);
    local.add(n);
  }
}`;
    const cwd = workspace({ ...FLUTTER, 'main.dart': source });
    await streamscope(['run', ...RETAINED, '--', dart(), 'main.dart'], { cwd });
    const { findings, gaps } = reportIn(cwd);
    assertSizes(findings, source, { Local: 2, Listens: 1 });
    assert.deepEqual(gaps, []);
  });

  it('is measured when the inspector asks, for streams, timers and notifiers', async () => {
    const cwd = workspace({ ...FLUTTER, 'main.dart': LEAKS });
    const run = ['run', '--open', '--', dart(), 'main.dart'];
    const findings = await measureInInspector(launch([process.execPath, CLI, ...run], { cwd }), 50);
    assertSizes(findings, LEAKS, SIZES);
    assert.match(findings[0].evidence.at(-1), /kept through bus → \w+ → Maps\./);
    assert.match(findings[4].evidence.at(-1), /still be kept, through kept → AlsoKept/);
  });

  it('is measured before a joined program is left, which then runs on', () =>
    withProgram(LEAKS, [], async (uri, cwd, program) => {
      const { found, expectReport } = attach(uri, cwd, ['--retained']);
      await found(LEAKS);
      assertSizes((await expectReport(LEAKS)).findings, LEAKS, SIZES);
      await goesOn(program);
    }));

  it('is refused above the limit', async () => {
    const source = `${OWNERS}final ballast = Uint8List(300000000);
void main() { Listens().dispose(); print(ballast.length); }`;
    const cwd = workspace({ ...FLUTTER, 'main.dart': source });
    const { stderr } = await streamscope(['run', ...RETAINED, '--', dart(), 'main.dart'], { cwd });
    assert.match(stderr, /Its heap has 3\d\d MB, and the limit is 256 MB/);
  });
});
