// The rules on operators, controllers and futures.
import { DART, SCRIPT, inClass, table } from '../tables';

const script = { file: 'a.ts', prelude: SCRIPT };
const inFunction = {
  file: 'a.dart',
  prelude: DART,
  wrap: (code: string) => `Future<void> f() async {\n${code}\n}`,
};
const untilGone = (source: string) =>
  `gone = new Subject();\nconstructor() { ${source}.pipe(takeUntil(this.gone)).subscribe(); }\n`;

table('silent-notifier', 'in RxJS', {
  ...script,
  invalid: {
    'one that only completes': inClass(
      `${untilGone('§interval(1)')}dispose() { this.gone.complete(); }`,
    ),
    'one that is never used': inClass(`${untilGone('§interval(1)')}dispose() {}`),
  },
  valid: {
    'one that fires': inClass(`${untilGone('interval(1)')}dispose() { this.gone.next(); }`),
    'one that is handed on': inClass(`${untilGone('interval(1)')}dispose() { end(this.gone); }`),
    'a source with an end': inClass(`${untilGone('timer(1)')}dispose() {}`),
    'one that a subclass may fire': `abstract ${inClass(`${untilGone('interval(1)')}dispose() {}`)}`,
    'one that the base fires': {
      'a.ts': `${SCRIPT}import { B } from './b';\nclass A extends B {\n${untilGone('interval(1)')}}`,
      'b.ts': 'export class B {\n  gone;\n  dispose() { this.gone.next(); }\n}',
    },
  },
});

table('early-take-until', 'in RxJS', {
  ...script,
  invalid: {
    'an endless inner stream':
      '§a$.pipe(takeUntil(gone), switchMap(() => interval(1))).subscribe();',
  },
  valid: {
    'an inner stream with an end':
      'a$.pipe(takeUntil(gone), switchMap(() => timer(1))).subscribe();',
    'a later bound': 'a$.pipe(takeUntil(gone), switchMap(() => interval(1)), take(2)).subscribe();',
    'a subscription that is kept':
      'keep(a$.pipe(takeUntil(gone), switchMap(() => interval(1))).subscribe());',
  },
});

table('unreleased-share', 'in RxJS', {
  ...script,
  invalid: {
    'a timer': '§interval(1).pipe(shareReplay(1));',
    "another's stream, in an owner": inClass(
      '§all = store.changes.pipe(shareReplay(1)); dispose() {}',
    ),
  },
  valid: {
    'refCount, either way': 'interval(1).pipe(shareReplay({ refCount: false }));',
    'refCount in a constant':
      'const CONFIG = { refCount: true }; interval(1).pipe(shareReplay(CONFIG));',
    'options from elsewhere': 'interval(1).pipe(shareReplay(store.options));',
    'a bound before it': 'interval(1).pipe(take(2), shareReplay(1));',
    'a timer of a root service': `@Injectable({ providedIn: 'root' }) ${inClass('ticks = interval(1).pipe(shareReplay(1));')}`,
    'a cache for good': 'const all = store.changes.pipe(shareReplay(1));',
  },
});

const offering = (mark: string, rest: string) =>
  `class A {\n${mark}final _out = StreamController<int>();\n${rest}\n}`;

table('unclosed-controller', 'in Dart', {
  file: 'a.dart',
  prelude: DART,
  invalid: {
    'one that is waited for':
      'f() async {\n§final out = StreamController<int>();\nawait out.stream.map(g).toList();\n}',
    'one that an owner offers': offering(
      '¿',
      'Stream<int> get out => _out.stream; void dispose() {}',
    ),
  },
  valid: {
    'one that is closed': offering(
      '',
      'Stream<int> get out => _out.stream; void dispose() { _out.sink.close(); }',
    ),
    'one that only its owner hears': offering(
      '',
      'A() { _out.stream.listen(print); } void dispose() {}',
    ),
    'one that is given away':
      'f() async { final out = StreamController<int>(); fill(out); await out.stream.toList(); }',
  },
});

table('unresumed-pause', 'in Dart', {
  ...inFunction,
  invalid: { 'a pause alone': 'final s = rows.listen(print);\n§s.pause();' },
  valid: {
    'a resume': 'final s = rows.listen(print); s.pause(); later(() => s.resume());',
    'a signal': 'final s = rows.listen(print); s.pause(ready);',
    'a cancel': 'final s = rows.listen(print); s.pause(); s.cancel();',
    'a subscription that is handed on': 'final s = rows.listen(print); s.pause(); keep(s);',
    'a player': 'final player = load(); player.pause();',
  },
});

const SINGLE = 'var c = StreamController<int>();\n';

table('second-listen', 'in Dart', {
  ...inFunction,
  invalid: {
    'a second consumer': `${SINGLE}c.stream.listen(print);\n§await c.stream.map(g).first;`,
    'a loop': `${SINGLE}for (final a in all) { §c.stream.listen(print); }`,
  },
  valid: {
    'a broadcast stream':
      'final c = StreamController<int>.broadcast(); c.stream.listen(print); c.stream.listen(print);',
    'two arms': `${SINGLE}if (a) { c.stream.listen(print); } else { c.stream.listen(print); }`,
    'a new controller': `${SINGLE}c.stream.listen(print); c = StreamController<int>(); c.stream.listen(print);`,
    'a loop that is left': `${SINGLE}for (final a in all) { c.stream.listen(print); break; }`,
  },
});

table('add-after-close', 'in Dart', {
  ...inFunction,
  invalid: { 'an add after an awaited close': `${SINGLE}await c.close();\n§c.sink.add(1);` },
  valid: {
    'a close on a condition': `${SINGLE}if (a) c.close(); c.add(1);`,
    'a new controller': `${SINGLE}c.close(); c = StreamController<int>(); c.add(1);`,
    'an add that is expected to throw': `${SINGLE}c.close(); try { c.add(1); } catch (_) {}`,
  },
});

const LOAD = 'function load(id) { if (!id) throw id; return fetch(id); }\n';

table('sync-throw-in-wait', 'in a script', {
  ...script,
  invalid: {
    'a mapper': `${LOAD}§Promise.all(ids.map(load));`,
    'a later item': `${LOAD}§Promise.all([first(), load(2)]);`,
  },
  valid: {
    'the first item': `${LOAD}Promise.all([load(1), second()]);`,
    'an async function': `async ${LOAD}Promise.all(ids.map(load));`,
    'a function that gives no promise':
      'function size(id) { if (!id) throw id; return 1; }\nPromise.all(ids.map(size));',
  },
});
