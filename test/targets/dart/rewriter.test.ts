// The rewriter knows no types, so real Dart decides whether it has kept a program's meaning.
import assert from 'node:assert/strict';
import { dart } from '../../../scripts/tools.mjs';
import { execute, lineOf, watchCommand } from '../../support/cli';
import { workspace } from '../../support/workspace';

const LIBRARY = `@Deprecated('odd')
library odd.first;
import 'dart:async' as async;
import 'dart:async';
part 'part.dart';

enum Rank { first, last; void dispose() {} }
extension type Id(int value) { void dispose() {} int get first => value; }
extension on List<int> { int close() => first; }
mixin Closing { Future<void> close() async => print('closed'); }
class Pair<T> with Closing {
  T first;
  final Map<int, int> table;
  Pair(this.first) : table = {1: 2} { print(table.keys.first); }
  Pair.first(T value) : this(value);
  factory Pair.listen(T value) = Pair<T>.first;
  (int, int) pair() => (1, [2].first);
  void Function() get callback => () => print([first].last);
  bool operator >=(Pair<T> other) => [other].toList().isNotEmpty;
  R fold<R>() { print(R); return null as R; }
  void listen(int port) => print(port);
  void exit(int code) => print(code);
  static final shared = StreamController<int>.broadcast();
}
class Door { bool dispose() => throw StateError('stuck'); }

Future<void> main() async {
  final pair = Pair<int>.first(1);
  pair.first = 2;
  pair.first++;
  ++pair.first;
  pair..exit(3)..callback();
  pair.listen(81);
  String? typed = pair.fold();
  print([pair.first, typed, Rank.first, Id(3).first, pair.pair(), pair >= Pair.listen(1)]);

  List<List<int>>? nested = DateTime.now().year > 0 ? [[1]] : null;
  print([nested?.first.first, nested?[0].first, nested!.first.close(), !(nested).isEmpty]);
  dynamic loose = nested;
  print('\${loose.first.toList()} \${"\${[4].first}"} \\\${x.first}');
  if (loose is List) (loose).add(<int>[5]);
  switch (Rank.values.first) { case Rank.first: print('first'); case Rank.last: }

  List<int>? copy;
  copy = {1}.map((x) => x).toList();
  copy = copy.toList();
  copy.sort();
  StreamController<int>? controller;
  controller = async.StreamController(sync: true);
  print(controller.runtimeType);
  StreamSubscription<int>? made;
  made = controller.stream.listen(print);
  made.pause();
  made.resume();
  controller.add(6);
  await made.cancel();
  Pair.shared..stream.listen(print)..add(7);
  await for (int each in (Stream.value(8) as dynamic)) { print(each); }
  try { Door().dispose(); } catch (_, stack) { print(stack); }
  await inPart(pair);
}
`;
const PART = `\uFEFFpart of odd.first;\r
Future<void> inPart(Pair<int> pair) async { print(await Stream.value(9).first); print(StackTrace.current); await pair.close(); }\r
`;

async function runBoth(files: Record<string, string>) {
  const cwd = workspace(files);
  const command = [dart(), 'main.dart'];
  const [plain, watched] = await Promise.all([
    execute(command, { cwd }),
    watchCommand(command, cwd),
  ]);
  assert.equal(plain.code, 0, plain.stderr);
  assert.deepEqual([watched.code, watched.stdout], [0, plain.stdout], watched.stderr);
  return watched;
}

describe('the Dart rewriter', () => {
  it('keeps the meaning, the types and the stack traces of unusual code', async () => {
    const { gaps, seen } = await runBoth({ 'main.dart': LIBRARY, 'part.dart': PART });
    assert.deepEqual(gaps, []);
    for (const text of ['made = controller', 'shared..stream', 'await for']) {
      assert.ok(seen.hasSubscription('main.dart', lineOf(LIBRARY, text)), text);
    }
    assert.ok(seen.hasSubscription('part.dart', 2));
  });

  it('rewrites a library of the oldest language version', async () => {
    const { gaps, seen } = await runBoth({
      'main.dart':
        "// @dart=2.12\nimport 'dart:async';\nvoid main() { StreamController<int>().stream.listen(print); }",
    });
    assert.deepEqual(gaps, []);
    assert.ok(seen.hasSubscription('main.dart', 3));
  });

  it('leaves a line that does not compile when wrapped, names it, and watches the rest', async () => {
    const { gaps, seen } = await runBoth({
      'main.dart': `void main() {
        (Stream.value(1) as dynamic)..listen(print);
        Stream.value(2).listen(print);
      }`,
    });
    assert.equal(gaps.length, 1);
    assert.match(gaps[0].message, /main\.dart:2 did not compile/);
    assert.ok(seen.hasSubscription('main.dart', 3));
  });
});
