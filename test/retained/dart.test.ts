import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../scripts/tools.mjs';
import { CLI, launch, streamscope } from '../support/cli';
import { workspace } from '../support/workspace';
import { assertSizes, measureInInspector } from './sizes';

const OWNERS = `import 'dart:async';
import 'dart:typed_data';
class Notifier {
  final _listeners = <void Function()>[];
  void addListener(void Function() listener) => _listeners.add(listener);
}
abstract class Owner {
  Owner(int tenths) : data = Uint8List(tenths * 100000);
  final Uint8List data;
  var _disposed = false;
  void dispose() { _disposed = true; }
}
final prices = StreamController<int>.broadcast();
final cart = Notifier();
final kept = <Owner>[];
class Listens extends Owner { Listens() : super(1) { prices.stream.listen((_) => this); } }
class Maps extends Owner { Maps() : super(4) { prices.stream.map((_) => this).listen((_) => this); } }
class Polls extends Owner { Polls() : super(3) { Timer.periodic(const Duration(milliseconds: 50), (_) => this); } }
class Hears extends Owner { Hears() : super(2) { cart.addListener(changed); } void changed() {} }
class AlsoKept extends Owner { AlsoKept() : super(5) { kept.add(this); prices.stream.listen((_) => this); } }
`;
/** Each class leaks 10 owners. */
const LEAKS = `${OWNERS}void main() {
  for (var n = 0; n < 10; n++) {
    for (final owner in [Listens(), Maps(), Polls(), Hears(), AlsoKept()]) { owner.dispose(); }
  }
  Timer.periodic(const Duration(milliseconds: 50), (_) => prices.add(kept.length));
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
    prices.add(n);
    local.add(n);
  }
}`;
    const cwd = workspace({ 'main.dart': source });
    await streamscope(['run', ...RETAINED, '--', dart(), 'main.dart'], { cwd });
    const { findings, gaps } = reportIn(cwd);
    assertSizes(findings, source, { Local: 2, Listens: 1 });
    assert.deepEqual(gaps, []);
  });

  it('is measured when the inspector asks, for streams, timers and notifiers', async () => {
    const cwd = workspace({ 'main.dart': LEAKS });
    const run = ['run', '--open', '--', dart(), 'main.dart'];
    const findings = await measureInInspector(launch([process.execPath, CLI, ...run], { cwd }), 50);
    assertSizes(findings, LEAKS, SIZES);
    assert.match(findings[0].evidence.at(-1), /kept through prices → \w+ → Maps\./);
    assert.match(findings[4].evidence.at(-1), /still be kept, through kept → AlsoKept/);
  });
});
