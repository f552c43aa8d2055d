import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DART, SCRIPT } from '../../src/resolve/languages';
import { SiteResolver } from '../../src/resolve/site-resolver';
import { scratch } from '../support/workspace';

const folder = scratch();

/** Resolves a site whose frame points at the `¦` of a text. */
function siteIn(marked: string, name = 'main.ts') {
  const file = join(folder, name);
  writeFileSync(file, marked.replace('¦', ''));
  const before = marked.slice(0, marked.indexOf('¦')).replace('\uFEFF', '').split(/\r?\n/);
  const frames = [[file, before.length, before.at(-1).length + 1]];
  const resolver = new SiteResolver(name.endsWith('.dart') ? DART : SCRIPT);
  return resolver.resolve({ type: 'batch', time: 0, sites: [{ id: 1, frames }] }, 1).sites[0];
}

describe('the use of a call', () => {
  const script = {
    awaited: [
      'await s.¦toList();',
      'const all = await (s.¦toList() as Promise<void>)!;',
      'await new Rows<void>().stream.¦toList();',
      'await Promise.all([\n  other(),\n  s\n    .¦toList(),\n]);',
      'await s.¦toList().catch(() => {});',
      'await (fast ? other() : s.¦toList());',
      'const end = s.¦toList(); start(); await end;',
      'try { for await (const row of ¦s) use(row); } catch { fail(); } finish();',
      'if (a) { for await (const ¦row of s) {} } finish();',
      'for await (const row of ¦on(s, "row")) {} finish();',
    ],
    kept: [
      'return s.¦toList();',
      'this.end = s.¦toList();',
      's.¦toList().then(show);',
      'const end = s.¦toList(); if (fast) return; await end;',
      'const end = s.¦toList(); later(async () => { await end; });',
    ],
    raced: ['await Promise.race([s.¦toList(), sleep(5)]);', 'await withTimeout(s.¦toList(), 5);'],
    dropped: [
      's.¦toList();',
      'void s.¦toList();',
      'log("await", a === b); /* await */ s.¦toList();',
      'results.push(s.¦toList());',
      'await run(() => { s.¦toList(); });',
      'for await (const row of ¦s) use(row);',
      'try { for await (const row of ¦s) use(row); } finally { close(); }',
      'for await (const row of ¦s) use(row); function helper() {}',
    ],
  };
  const dart = {
    awaited: [
      'await c.stream.¦toList();',
      'await StreamController<void>().¦close();',
      'final first = await c.stream.¦first;',
      'await Future.wait<void>([c.¦close(), other()]);',
      'final end = c.¦close(); await end;',
      'try { ¦await for (final row in s) { use(row); } } on Error { fail(); } finish();',
    ],
    kept: ['return c.¦close();', 'c.¦close().then(show);'],
    raced: ['await Future.any([s.¦first, other()]);', 'await s.¦first.timeout(limit);'],
    dropped: ['unawaited(c.¦close());', '¦await for (final row in s) { use(row); }'],
  };
  for (const [use, bodies] of Object.entries(script)) {
    it(`is '${use}' in TypeScript`, () => {
      for (const body of bodies)
        assert.equal(siteIn(`async function f() {${body}}`).use, use, body);
    });
  }
  for (const [use, bodies] of Object.entries(dart)) {
    it(`is '${use}' in Dart`, () => {
      for (const body of bodies) {
        assert.equal(siteIn(`Future<void> f() async {${body}}`, 'main.dart').use, use, body);
      }
    });
  }

  it('is awaited for the last loop of a module', () => {
    assert.equal(siteIn('for await (const row of ¦s) use(row);').use, 'awaited');
  });

  it('is unknown in a file that cannot be parsed', () => {
    assert.equal(siteIn('await s.¦toList(); }}} ((').use, 'unknown');
  });

  it('does not depend on layout, comments or line ends', () => {
    const tokens = ['const', 'rows', '=', 'await', 's', '.', '¦toList', '(', ')', ';'];
    const space = fc.constantFrom(' ', '\n', '\r\n\t', ' /* void; { */ ', ' // return =\n');
    const spaces = fc.array(space, { minLength: tokens.length, maxLength: tokens.length });
    const holds = fc.property(spaces, fc.constantFrom('', '\uFEFF'), (gaps, mark) => {
      const body = tokens.map((token, index) => token + gaps[index]).join('');
      const sites = [
        siteIn(`${mark}async function f() { ${body} }`),
        siteIn(`${mark}f() async { ${body} }`, 'main.dart'),
      ];
      for (const { use, variable } of sites) assert.deepEqual([use, variable], ['awaited', 'rows']);
    });
    fc.assert(holds, { seed: 12, numRuns: 50 });
  });
});

describe('the variable of a call', () => {
  it('is what its chain is stored in', () => {
    const cases = [
      ['const rows: Subject<{ a: (b: 1) => 2 }> = ¦new Subject();', 'main.ts'],
      ['@View() export class A { constructor(@Inject(B) b) {} rows = ¦new Subject(); }', 'main.ts'],
      ['this.rows ??= cached ?? ¦make(a(b)).pipe(c);', 'main.js'],
      ['show({ rows: ¦new Subject() }, <a>{b}</a>);', 'main.jsx'],
      ['<p>a</p>\n<script lang="ts">\nconst rows = ¦new Subject<1>();\n</script>', 'main.vue'],
      ['final rows = ¦StreamController<Map<int, void>>.broadcast()..add({});', 'main.dart'],
    ];
    for (const [text, name] of cases) assert.equal(siteIn(text, name).variable, 'rows', text);
  });

  it('is none for an argument', () => {
    assert.equal(siteIn('const all = merge(¦new Subject());').variable, undefined);
  });
});

describe('the handle of a call', () => {
  const START = '¦setInterval(() => ping(), 5)';
  const handleIn = (text: string) => siteIn(text.replace('START', START)).handle;

  it('is kept in nothing by a statement, which may or may not be reached', () => {
    const cases = {
      'function f() { START.unref(); }': true,
      'function f() { try { work(); } finally { START; } }': true,
      'function f() { if (on) START; }': false,
      'function f() { if (off) return; START; }': false,
    };
    for (const [text, isUnconditional] of Object.entries(cases)) {
      assert.deepEqual(handleIn(text), { keptIn: 'nothing', isUnconditional }, text);
    }
  });

  it('is kept in a single variable, where the program has only one', () => {
    const cases = [
      'let beat; function f() { beat = START; } function g() { if (beat) clearInterval(beat); }',
      'let beat; function f() { beat = START; if (a && beat !== null) beat.unref(); }',
      'async function main() { let beat; on(() => { beat = START; }); } main();',
      '(() => { let beat; on(() => { beat = START; }); })();',
    ];
    for (const text of cases) {
      assert.deepEqual(handleIn(text), { keptIn: 'single', name: 'beat' }, text);
    }
    const inObject = handleIn('const state = {}; function f() { state.beat = START; }');
    assert.deepEqual(inObject, { keptIn: 'single', name: 'state.beat' });
  });

  it('is kept in a field', () => {
    const handle = handleIn('class Link { open() { on(() => { this.#beat = START; }); } #beat; }');
    assert.deepEqual(handle, {
      keptIn: 'field',
      name: '#beat',
      className: 'Link',
      hasTeardown: false,
    });
    const owned = handleIn('var Link = class { f() { this.beat = START; } dispose() {} };');
    assert.deepEqual(owned, {
      keptIn: 'field',
      name: 'beat',
      className: 'Link',
      hasTeardown: true,
    });
  });

  it('is kept in a single field, where its class has one instance', () => {
    const keptIn = (rest: string) =>
      handleIn(`class Link { open() { this.beat = START; } } ${rest}`).keptIn;
    assert.equal(keptIn('new Link().open();'), 'single');
    assert.equal(keptIn('on(() => new Link());'), 'field');
    assert.equal(keptIn('new Link(); class Other extends Link {}'), 'field');
    assert.equal(keptIn('new Link(); module.exports = { Link };'), 'field');
  });

  it('is not known where there may be a copy of it, or many such variables', () => {
    const cases = [
      'let beat; function f() { beat = START; all.push(beat); }',
      'let beat; function f() { beat = START; const mine = beat ?? other; }',
      'let beat; function f() { beat = START; return { beat }; }',
      'let beat; function f() { return (beat = START); }',
      'let beat; function f({ beat }) { beat = START; } on(f);',
      'export let beat; function f() { beat = START; }',
      'function client() { let beat; on(() => { beat = START; }); } client(); client();',
      'function client() { let beat; on(() => { beat = START; }); } for (const a of b) client();',
      'export function client() { let beat; beat = START; } client();',
      'function f(id) { beats[id] = START; }',
      'function f(client) { client.beat = START; }',
      'class A { f() { on(function () { this.beat = START; }); } }',
      'function f() { const beat = START; }',
      'function f() { ¦setInterval(function () { clearInterval(this); }, 5); }',
    ];
    for (const text of cases) assert.equal(handleIn(text), undefined, text);
  });
});
