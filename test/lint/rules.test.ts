import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { applyEdits } from '../../src/lint/fixes/edit';
import { lintText } from '../../src/lint/lint';
import { NO_PROJECT } from '../../src/lint/project';
import { RULES } from '../../src/lint/rules';
import { ruleExamples } from '../support/rule-examples';
import { ROOT } from '../support/workspace';

const verdicts = (name: string, text: string) =>
  lintText(`/${name}`, text).warnings.map(({ kind, location }) => `${kind} ${location.line}`);

/** A line that ends in `// RULE` must get that warning, and no other line any. */
function lints(name: string, prelude: string, cases: Record<string, string>) {
  for (const [title, source] of Object.entries(cases)) {
    it(title, () => {
      const text = prelude + source;
      const expected = text
        .split('\n')
        .flatMap((line, index) =>
          /\/\/ ([a-z-]+)$/.exec(line)?.[1] in RULES
            ? `${line.split('// ').at(-1)} ${index + 1}`
            : [],
        );
      assert.equal(lintText(`/${name}`, text).syntaxError, undefined);
      assert.deepEqual(verdicts(name, text), expected);
    });
  }
}

describe('the page of each rule', () => {
  it('exists', () =>
    assert.deepEqual(
      readdirSync(join(ROOT, 'docs/rules')).sort(),
      Object.keys(RULES)
        .map((name) => `${name}.md`)
        .sort(),
    ));

  for (const { rule, file, bad, good } of ruleExamples()) {
    it(`shows code that ${rule} flags, and code that no rule does`, () => {
      const project = { ...NO_PROJECT, levels: { [rule]: 'warning' as const } };
      assert.deepEqual(
        lintText(file, bad, project).warnings.map(({ kind }) => kind),
        [rule],
      );
      assert.deepEqual(lintText(file, good, project), { warnings: [], syntaxError: undefined });
    });
  }
});

describe('lint, in TypeScript', () =>
  lints(
    'a.tsx',
    `import { Component } from '@angular/core';
import { useEffect } from 'react';
import { Observable, Subject, Subscription, combineLatest, first, fromEvent, interval, map, shareReplay, switchMap, take, takeUntil } from 'rxjs';
import { bus, store } from './app';
`,
    {
      'follows a subscription into a field that the teardown forgets': `class A {
    s?: Subscription; all = new Subscription(); list: Subscription[] = [];
    open() {
      this.s = store.changes.subscribe(); // uncancelled-subscription
      this.all.add(interval(1).subscribe()); // uncancelled-subscription
      this.list.push(fromEvent(window, 'resize').subscribe()); // uncancelled-subscription
    }
    dispose() {}
  }`,
      'knows what is handed on, collected, bounded or released by a helper': `class A {
    all = new Subscription(); list: Subscription[] = []; gone = new Subject<void>();
    open(keep) {
      this.all.add(store.changes.subscribe());
      this.list.push(store.changes.subscribe());
      keep(store.changes.subscribe());
      using scoped = store.changes.subscribe();
      store.changes.pipe(take(1)).subscribe();
      store.changes.pipe(map(String), first()).subscribe();
      store.changes.pipe(takeUntil(this.gone)).subscribe();
      store.changes.pipe(takeUntilDestroyed()).subscribe();
      store.load().subscribe();
      bus.once('a', () => {});
      window.addEventListener('a', () => {}, { signal: this.signal });
      return store.changes.subscribe();
    }
    dispose() { this.release(); this.gone.next(); }
    private release() { this.all.unsubscribe(); this.list.forEach((each) => each.unsubscribe()); }
  }`,
      'leaves alone a source that goes with its owner, and the top level': `store.changes.subscribe();
  class A {
    own = new Subject();
    constructor(private socket) { this.own.subscribe(); socket.on('data', () => {}); }
    destroy() { this.socket.destroy(); }
  }
  class Forever { constructor() { store.changes.subscribe(); } }`,
      'knows which of its services an Angular component outlives': `@Component({}) class A {
    constructor(private router: Router, private route: ActivatedRoute, private parent: ListComponent, private http: HttpClient) {
      route.params.subscribe();
      parent.changes.subscribe();
      http.get('/').subscribe();
      combineLatest([route.params, router.events]).subscribe(); // uncancelled-subscription
      store.changes.pipe(shareReplay(1)); // unreleased-share
    }
    ngOnChanges() { this.s = store.changes.subscribe(); } // overwritten-subscription
    ngOnDestroy() { this.s.unsubscribe(); }
  }`,
      'reads React effects and renders': `function View({ feed }) {
    feed.subscribe(); // repeated-subscription
    useEffect(() => { feed.subscribe(); }, []); // uncancelled-subscription
    useEffect(() => { window.addEventListener('resize', () => {}); }, []); // uncancelled-subscription
    useEffect(() => { const s = feed.subscribe(); return () => s.unsubscribe(); }, []);
    useEffect(() => { const on = () => {}; bus.on('a', on); return () => { bus.off('a', on); }; }, []);
    useEffect(() => { ref.current.addEventListener('click', () => {}); }, []);
    return <p onClick={() => feed.subscribe()} />;
  }`,
      'finds a listener that each connection adds': `server.on('connection', (socket) => {
    socket.on('data', () => {});
    bus.on('news', (news) => socket.write(news)); // repeated-subscription
  });`,
      'is silenced by a comment with a reason': `class A {
    constructor() {
      // streamscope-ignore uncancelled-subscription -- it lives as long as the page
      store.changes.subscribe();
      // streamscope-ignore
      store.changes.subscribe(); // uncancelled-subscription
    }
    dispose() {}
  }`,
    },
  ));

describe('lint, in Dart', () =>
  lints('a.dart', "import 'dart:async';\nfinal bus = StreamController<int>.broadcast();\n", {
    'reads a Flutter State': `class _AState extends State<A> {
    StreamSubscription<int>? _kept, _forgotten;
    final _all = CompositeSubscription();
    @override
    void initState() {
      _kept = widget.bloc.stream.listen(print);
      _forgotten = widget.bloc.stream.listen(print); // uncancelled-subscription
      context.read<Store>().changes.where((x) => x > 0).listen(print); // uncancelled-subscription
      bus.stream.listen(print).addTo(_all);
      bus.stream.take(1).listen(print);
      ref.listen(provider, (a, b) {});
    }
    @override
    void didUpdateWidget(A old) { _kept = widget.bloc.stream.listen(print); } // overwritten-subscription
    @override
    Widget build(BuildContext context) {
      bus.stream.listen(print); // repeated-subscription
      return switch (widget.mode) { Mode.a when true => const Text('\${1 + {1}.length}'), (int a, _) => Row(children: [for (final x in y) if (x) ...z]) };
    }
    @override
    void dispose() { _kept?.cancel(); _all.dispose(); super.dispose(); }
  }`,
    'knows two listens that exclude each other': `Stream<int> rows() async* { yield 1; }
  void f(bool a) {
    final one = rows(), two = rows();
    if (a) { one.listen(print); } else { one.listen(print); }
    two.map((x) => x).listen(print);
    two.toList(); // second-listen
  }`,
    'finds a controller whose end is waited for': `Stream<int> rows() {
    final out = StreamController<int>(); // unclosed-controller
    out.add(1);
    return out.stream;
  }
  Future<void> main() async => print(await rows().toList());`,
    'finds a throw before a future in wait': `Future<int> load(int id) { if (id < 0) throw 'no'; return Future.value(id); }
  Future<void> main() async {
    await [1, -1].map(load).wait; // sync-throw-in-wait
  }`,
  }));

describe('lint, on text as it comes', () => {
  const TEXTS = {
    'a.ts':
      "import { bus } from 'rxjs';\nclass É {\n\tf() { /* 😀 */ bus.subscribe(); }\n\tg() {\n\t\t§\n\t}\n\tdispose() {}\n}\n",
    'a.dart':
      'final bus = Bus();\nclass A {\n\tf() { /* 😀 */ bus.listen(print); }\n\tg() {\n\t\t§\n\t}\n\tdispose() {}\n}\n',
  };
  for (const [name, text] of Object.entries(TEXTS)) {
    const places = (given: string) =>
      lintText(`/a b/${name}`, given).warnings.map(({ location }) => [
        location.line,
        location.column,
      ]);

    it(`gives the same columns in ${name} with CRLF and a byte-order mark`, () => {
      const plain = text.replace('§', '');
      for (const variant of [plain, plain.replaceAll('\n', '\r\n'), `\uFEFF${plain}`])
        assert.deepEqual(places(variant), [[3, 21]]);
    });

    it(`keeps its warning in ${name} while another method is half typed`, () => {
      for (const half of [
        'foo(',
        'foo.',
        "x = 'abc",
        'final x =',
        ...(name === 'a.dart' ? ['if (a) {'] : []),
      ])
        assert.deepEqual(places(text.replace('§', half)), [[3, 21]], half);
    });
  }

  it('never throws on a file with a piece cut out or repeated, and no fix breaks its syntax', () => {
    const files = [
      ...ruleExamples().map(({ file, bad }) => [file, bad]),
      ['/bug.dart', readFileSync(join(ROOT, 'examples/dart/bug.dart'), 'utf8')],
    ];
    fc.assert(
      fc.property(
        fc.constantFrom(...files),
        fc.nat(),
        fc.integer({ min: -40, max: 40 }),
        ([file, text], at, length) => {
          const cut = at % text.length;
          const damaged = text.slice(0, cut) + text.slice(Math.max(0, cut + length));
          for (const warning of lintText(file, damaged).warnings) {
            assert.ok(warning.location.line <= damaged.split('\n').length);
            for (const { edits } of warning.fixes()) {
              assert.equal(lintText(file, applyEdits(damaged, edits)).syntaxError, undefined);
            }
          }
        },
      ),
      { seed: 5, numRuns: 1000 },
    );
  });
});
