import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import ts from 'typescript';
import { BUILT_IN } from '../../instrumentation/catalogue';
import { MARKS_GLOBAL, withoutMarks } from '../../instrumentation/rewriter/marks';
import { rewrite } from '../../instrumentation/rewriter/rewrite';
import { parseScript } from '../../instrumentation/rewriter/syntax';
import { Vocabulary } from '../../instrumentation/rewriter/vocabulary';
import { ROOT, workspace } from '../support/workspace';

const described = (call, isGlobal) => ({
  ...BUILT_IN.apis[0],
  id: call,
  hasAdapter: false,
  acquire: [{ call, isGlobal }],
  release: [],
});
const vocabulary = new Vocabulary(
  {
    ...BUILT_IN,
    apis: [...BUILT_IN.apis, described('enlist', false), described('heed', true)],
  },
  false,
  true,
);

const STATEMENTS = [
  "bus.on('a', () => this)",
  "bus.on('a', log,)",
  'bus.subscribe()',
  "bus\n.on('a', log)\n.on('b', log /* last */)",
  "bus?.on?.('a', log)",
  "bus.missing?.on('a', log(1))",
  "bus.addListener('not a method of it')",
  "bus.addListener(...['spread'])",
  "[1].map(() => bus.on('a', log))",
  "(function () { bus.on('a', log); })()",
  "bus.enlist('a', log)",
  "bus?.enlist('a', log)",
  "(() => bus)().enlist('a')",
  'bus.onThing((value) => log(this, value))',
  'bus.addThing(() => this.value = 1)',
  "bus.on('a', this.dispose)",
  "{ const Thing = require('thing'), list = new Set(); const made = new Thing(log,)\nconst add = (one, { signal } = {}) => { list.add(one); bus.on('s', one); }; add(log); list.delete(log); made.close() }",
  "log(0)\nheed('no semicolon before')",
  "if (log.length > 9) return bus.on('a', log)",
  "bus.on('a', function () { 'use strict'; return this; })",
];
const TEARDOWNS = [
  'dispose() {}',
  'dispose() { log(this === undefined) }',
  "dispose() { 'use strict'\n log(1); return 2; }",
  'dispose() { // a comment\n throw new Error("mine"); }',
  'async dispose() { await 0; }',
];
const ARROWS = [
  '() => log(1)',
  '() => ({ a: 1 })',
  '() => (log(1), 2)',
  '() => bus.enlist(log)',
  '() => {}',
];

const body = fc
  .array(fc.constantFrom(...STATEMENTS), { maxLength: 4 })
  .map((each) => each.join(';\n'));
const programs = fc
  .tuple(
    body,
    fc.constantFrom(...TEARDOWNS),
    fc.constantFrom(...ARROWS),
    fc.constantFrom('\n', '\r\n'),
  )
  .chain(([statements, teardown, arrow, newline]) =>
    fc
      .constantFrom(
        `class A { constructor() { ${statements} } ${teardown} }\nlog(new A().dispose())`,
        `class A { constructor() { ${statements} } dispose = ${arrow} }\nlog(new A().dispose())`,
        `class A extends Object { constructor() { bus.on('early', log); super(bus.on('b', log)); ${statements} } ${teardown} }\nlog(new A().dispose())`,
        `function make() { ${statements};\nreturn { ${teardown} }; }\nlog(make().dispose())`,
        `function make(a = bus.on('default', log)) { const dispose = ${arrow}; ${statements};\nreturn { dispose }; }\nlog(make().dispose())`,
        `const useEffect = (f) => f();\nlog(useEffect(() => { ${statements};\nreturn ${arrow}; })())`,
        `const a = { start() { ${statements} }, ${teardown} };\na.start(); log(a.dispose())`,
      )
      .map((code) => code.replaceAll('\n', newline)),
  );

/** Everything that a program can be seen to do. */
function outcomeOf(code, marks) {
  const seen = [];
  const log = (...args) =>
    seen.push(
      args.map((each) =>
        typeof each === 'object' || typeof each === 'function' ? typeof each : each,
      ),
    );
  const call = (...args) => {
    log(...args);
    return bus;
  };
  const Thing = class {
    constructor(...args) {
      log(...args);
    }
    close() {}
  };
  const bus = { onThing: call, addThing: call, on: call, subscribe: call, enlist: call };
  try {
    runInNewContext(code, { bus, log, heed: call, require: () => Thing, [MARKS_GLOBAL]: marks });
  } catch (error) {
    seen.push(error.message);
  }
  return seen;
}

function scriptsIn(folder) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.js$/.test(name))
    .map((name) => join(folder, name));
}

describe('the rewriter', () => {
  it('changes nothing that a program does, with an agent or with none', () => {
    let marksRun = 0;
    const count = () => {
      marksRun++;
      return [];
    };
    const marks = {
      by: count,
      within: count,
      ends: count,
      methodOfUnknown: count,
      during: count,
      handed: count,
      kept: count,
      heard: count,
      making: count,
      made: count,
      method: (_, name) => name,
      callee: (callee) => callee,
    };
    const property = fc.property(programs, (code) => {
      const marked = rewrite(code, 'main.js', 'javascript', vocabulary).code;
      assert.equal(withoutMarks(marked), code);
      assert.equal(marked.split('\n').length, code.split('\n').length);
      assert.deepEqual(outcomeOf(marked, marks), outcomeOf(code));
      assert.deepEqual(outcomeOf(marked), outcomeOf(code));
    });
    fc.assert(property, { seed: 12, numRuns: 400 });
    assert.ok(marksRun > 400);
  });

  it('writes code that parses, and that gives back its source, for the files of real packages', () => {
    const files = ['ws/lib', 'rxjs/dist/esm', 'mocha/lib'].flatMap((name) =>
      scriptsIn(join(ROOT, 'node_modules', name)),
    );
    let changed = 0;
    for (const file of files) {
      const code = readFileSync(file, 'utf8');
      if (!vocabulary.mayNeedMarks(code)) continue;
      const marked = rewrite(code, file, 'javascript', vocabulary).code;
      assert.ok(parseScript(marked, 'javascript'), file);
      assert.equal(withoutMarks(marked), code, file);
      if (marked !== code) changed++;
    }
    assert.ok(changed >= 10);
  });

  it('writes TypeScript that still passes a strict check', () => {
    const code = `declare const bus: { on<T>(topic: string, handler: (value: T) => void): T; enlist(count: number): string };
    declare function heed(count: number): string;
    import { Pool } from 'pool';
    export class View {
      total: number = bus.on('a', (value: number) => this.total + value);
      names: string[] = [bus.enlist(1), heed(1)];
      dispose = (): number => this.total;
    }
    export function use(signal: { aborted: boolean }, all: Set<() => void>, one: () => void): void {
      const pool = new Pool(1);
      bus.on('a', () => signal);
      all.add(one);
      all.delete(one);
      pool.close();
    }
    export function create(): { dispose(): void } {
      bus.on('a', () => {});
      return { dispose() {} };
    }`;
    const marked = rewrite(code, 'main.ts', 'typescript', vocabulary);
    assert.equal(marked.ownedLines.size, 3);
    const file = join(
      workspace({
        'main.ts': marked.code,
        'node_modules/pool/index.d.ts':
          'export class Pool { constructor(size: number); close(): void }',
      }),
      'main.ts',
    );
    const program = ts.createProgram([file], {
      strict: true,
      noUnusedLocals: true,
      types: [],
      lib: ['lib.es2020.d.ts'],
      skipLibCheck: true,
    });
    assert.deepEqual(
      ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText),
      [],
    );
  });

  it('leaves text that does not parse to the runtime', () => {
    assert.equal(rewrite('class A { dispose() {', 'main.js', 'javascript', vocabulary), undefined);
  });
});
