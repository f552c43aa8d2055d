import assert from 'node:assert/strict';
import { readFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CLI, execute, streamscope } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const LEAK =
  "import { interval } from 'rxjs';\nclass A {\n  constructor() { interval(1).subscribe(); }\n  dispose() {}\n}\n";

const SHARED = "import { interval, shareReplay } from 'rxjs';\ninterval(1).pipe(shareReplay(1));\n";

async function lint(files, ...args: string[]) {
  const cwd = typeof files === 'string' ? files : workspace(files);
  const outcome = await streamscope(['lint', '--format', 'json', ...args], { cwd });
  return {
    ...outcome,
    cwd,
    files:
      outcome.stdout &&
      JSON.parse(outcome.stdout).findings.map(({ location }) => relative(cwd, location.file)),
  };
}

describe('streamscope lint', () => {
  it('exits with 0 when clean, 1 with findings, and 2 when it cannot run', async () => {
    const cwd = workspace({ 'leak.ts': LEAK, 'clean.ts': '', 'notes.txt': '' });
    assert.deepEqual(
      await Promise.all(
        ['clean.ts', 'leak.ts', 'missing.ts', 'notes.txt'].map(
          async (name) => (await lint(cwd, name)).code,
        ),
      ),
      [0, 1, 2, 2],
    );
  });

  it('honours each .gitignore, and the configuration', async () => {
    const leaks = Object.fromEntries(
      [
        'src/a.ts',
        'src/gen/b.ts',
        'src/c.g.ts',
        'src/kept.g.ts',
        'src/old/d.ts',
        'src/off/e.ts',
      ].map((name) => [name, LEAK]),
    );
    const settings = {
      '.git/HEAD': '',
      '.gitignore': 'gen/\n*.g.ts',
      'src/.gitignore': '!kept.g.ts',
      'streamscope.config.json': '{ "ignore": ["src/old"] }',
    };
    const { files } = await lint(
      {
        ...leaks,
        ...settings,
        'src/off/streamscope.config.json': '{ "rules": { "uncancelled-subscription": "off" } }',
      },
      'src',
    );
    assert.deepEqual(files, ['src/a.ts', 'src/kept.g.ts']);
  });

  it('names what is wrong with a configuration', async () => {
    const { code, stderr } = await lint(
      { 'a.ts': '', 'streamscope.config.json': '{ "rules": { "no-such": "off" } }' },
      '.',
    );
    assert.equal(code, 2);
    assert.match(stderr, /'rules\.no-such' is not valid\. There is no such rule/);
  });

  it('names the files that it cannot read or parse, and lints the others', async () => {
    const { files, stderr } = await lint(
      {
        'a.ts': 'class {{{',
        'b.dart': 'void main( {',
        'big.js': ' '.repeat(6e6),
        'deep.dart': `var a = ${'[\n'.repeat(1e5)};`,
        'z.ts': LEAK,
      },
      '.',
    );
    assert.deepEqual(files, ['z.ts']);
    assert.match(
      stderr,
      /a\.ts:1:[^]*b\.dart:1:[^]*big\.js': it is larger than 5 MB[^]*deep\.dart': it is nested too deeply/,
    );
  });

  it('tells each file that it skips or cannot parse as a gap, which --strict fails on', async () => {
    const cwd = workspace({
      'a/page.astro': '',
      'a/a.ts': '',
      'b/b.ts': 'class {{{',
      'c/c.ts': '',
      'd/notes.txt': '',
      'e/bundle.js': 'f();'.repeat(5000),
      'f/bundle.js': '// A licence.\n'.repeat(500) + 'f();'.repeat(5000),
    });
    symlinkSync(join(cwd, 'b'), join(cwd, 'c/linked'));
    const expected = {
      a: /Skipped .*page\.astro/,
      b: /Cannot parse/,
      c: /link to a folder/,
      d: /No file was linted/,
      e: /it is minified/,
      f: /it is minified/,
    };
    for (const [folder, message] of Object.entries(expected)) {
      const [plain, strict] = await Promise.all([lint(cwd, folder), lint(cwd, '--strict', folder)]);
      assert.deepEqual([plain.code, strict.code], [0, 2], folder);
      assert.match(JSON.parse(plain.stdout).gaps[0].message, message);
    }
    assert.equal((await lint(cwd, '--strict', 'a/a.ts')).code, 0);
    assert.match((await streamscope(['lint', 'a'], { cwd })).stdout, /not seen: Skipped/);
  });

  it('says how certain a warning is', async () => {
    const { stdout, cwd } = await lint({ 'a.ts': LEAK }, '.');
    assert.equal(JSON.parse(stdout).findings[0].certainty, 'likely');
    const text = await streamscope(['lint', '.'], { cwd });
    assert.match(text.stdout, /certainty: likely, since it is read from the code/);
  });

  it('marks a hint in each format, leaves its fix to the user, and drops it if told to', async () => {
    const text = LEAK.replace('interval(1)', 'this.kept = load().pipe(own())');
    const cwd = workspace({ 'a.ts': text, 'b.ts': LEAK });
    const levelsIn = (results) => results.map(({ level }) => level);
    const json = await lint(cwd, '.');
    assert.deepEqual(levelsIn(JSON.parse(json.stdout).findings), ['hint', 'warning']);
    const sarif = await streamscope(['lint', '--format', 'sarif', '.'], { cwd });
    assert.deepEqual(levelsIn(JSON.parse(sarif.stdout).runs[0].results), ['note', 'warning']);

    const fixing = await streamscope(['lint', '--fix', 'a.ts'], { cwd });
    assert.match(fixing.stdout, /\(hint\): .* does not show how long its source lasts/);
    assert.match(fixing.stdout, /1 hint among the findings, 0 fixed, 1 with a fix to choose/);
    assert.equal(readFileSync(join(cwd, 'a.ts'), 'utf8'), text);

    writeFileSync(join(cwd, 'streamscope.config.json'), '{ "hints": false }');
    assert.deepEqual((await lint(cwd, '.')).files, ['b.ts']);
  });

  it('leaves a file whole when its fix cannot be written', async () => {
    const text = LEAK + '// A line that makes the file longer than the limit.\n'.repeat(100);
    const cwd = workspace({ 'a.ts': text });
    const limited = [
      'sh',
      '-c',
      'trap "" XFSZ; ulimit -f 2; exec "$@"',
      'sh',
      process.execPath,
      CLI,
    ];
    const { code, stderr } = await execute([...limited, 'lint', '--fix', 'a.ts'], { cwd });
    assert.match(stderr, /Cannot write .*a\.ts.* left as it was/);
    assert.equal(code, 2);
    assert.equal(readFileSync(join(cwd, 'a.ts'), 'utf8'), text);
    assert.deepEqual(readdirSync(cwd), ['a.ts', 'node_modules']);
  });

  it('leaves a fix that may change the meaning, and says that there is one', async () => {
    const cwd = workspace({ 'a.js': SHARED });
    const { code, stdout } = await streamscope(['lint', '--fix', '.'], { cwd });
    assert.deepEqual([code, readFileSync(join(cwd, 'a.js'), 'utf8')], [1, SHARED]);
    assert.match(stdout, /0 fixed, 1 with a fix to choose in the editor/);
  });

  it("writes SARIF with the repository's paths, the rules' help and the gaps", async () => {
    const root = workspace({ '.git/HEAD': '', 'app/a.ts': LEAK, 'app/b.ts': 'class {{{' });
    const { stdout } = await streamscope(['lint', '--format', 'sarif', '.'], {
      cwd: join(root, 'app'),
    });
    const [{ results, tool, invocations }] = JSON.parse(stdout).runs;
    const uriOf = ({ locations }) => locations[0].physicalLocation.artifactLocation.uri;
    assert.deepEqual(results.map(uriOf), ['app/a.ts']);
    assert.deepEqual(invocations[0].toolExecutionNotifications.map(uriOf), ['app/b.ts']);
    assert.equal(results[0].properties.certainty, 'likely');
    const [rule] = tool.driver.rules;
    assert.match(rule.shortDescription.text, /outlives its owner/);
    assert.match(rule.help.text, /release it in its owner's teardown/);
  });

  it('keeps the encoding of a file that it fixes', async () => {
    const cwd = workspace();
    const encodings = { 'wide.ts': ['utf16le', '\uFEFF'], 'old.ts': ['latin1', ''] };
    for (const [name, [encoding, mark]] of Object.entries(encodings))
      writeFileSync(join(cwd, name), `${mark}// café\n${LEAK}`, encoding);
    assert.equal((await lint(cwd, '--fix', '.')).code, 0);
    for (const [name, [encoding]] of Object.entries(encodings))
      assert.match(readFileSync(join(cwd, name), encoding), /café[^]*subscriptions\.push/);
  });

  it('writes SARIF with a path that is relative and escaped', async () => {
    const { stdout } = await streamscope(['lint', '--format', 'sarif', '.'], {
      cwd: workspace({ 'my app/a.ts': LEAK }),
    });
    const {
      version,
      runs: [
        {
          results: [result],
        },
      ],
    } = JSON.parse(stdout);
    assert.deepEqual(
      [version, result.ruleId, result.locations[0].physicalLocation],
      [
        '2.1.0',
        'uncancelled-subscription',
        {
          artifactLocation: { uri: 'my%20app/a.ts', uriBaseId: 'SRCROOT' },
          region: { startLine: 3, startColumn: 31, endLine: 3, endColumn: 40 },
        },
      ],
    );
  });

  it('accepts the findings of a baseline after their lines have moved, and fails on a new one', async () => {
    const { cwd, code } = await lint(
      { 'a.ts': LEAK },
      '--baseline',
      'base.json',
      '--update-baseline',
      '.',
    );
    writeFileSync(join(cwd, 'a.ts'), `\n\n${LEAK.replaceAll('  ', '\t')}`);
    assert.deepEqual([code, (await lint(cwd, '--baseline', 'base.json', '.')).code], [0, 0]);
    writeFileSync(join(cwd, 'a.ts'), LEAK + LEAK.replace('A', 'B'));
    assert.deepEqual((await lint(cwd, '--baseline', 'base.json', '.')).files, ['a.ts']);
  });

  it('updates no baseline from a path that it cannot read, no other file, and none that it cannot write', async () => {
    const { cwd } = await lint(
      { 'a.ts': LEAK, 'other.json': '{}' },
      '--baseline',
      'base.json',
      '--update-baseline',
      '.',
    );
    const texts = () =>
      ['base.json', 'other.json'].map((name) => readFileSync(join(cwd, name), 'utf8'));
    const before = texts();
    const outcomes = await Promise.all(
      [
        ['base.json', 'missing'],
        ['other.json', '.'],
        ['a.ts/base.json', '.'],
      ].map(([file, path]) => lint(cwd, '--baseline', file, '--update-baseline', path)),
    );
    assert.deepEqual(
      outcomes.map(({ code, stderr }) => [
        code,
        /not updated|not replaced|Cannot write/.exec(stderr)?.[0],
      ]),
      [
        [2, 'not updated'],
        [2, 'not replaced'],
        [2, 'Cannot write'],
      ],
    );
    assert.deepEqual(texts(), before);
  });

  it('opens a baseline of version 1, and refuses a newer or a foreign one', async () => {
    const first = {
      streamscopeBaseline: 1,
      findings: [
        {
          kind: 'uncancelled-subscription',
          file: 'a.ts',
          code: 'constructor() { interval(1).subscribe(); }',
        },
      ],
    };
    const cwd = workspace({
      'a.ts': LEAK,
      '1.json': JSON.stringify(first),
      '2.json': '{ "streamscopeBaseline": 2 }',
      '3.json': '[]',
    });
    const [known, newer, foreign] = await Promise.all(
      [1, 2, 3].map((name) => lint(cwd, '--baseline', `${name}.json`, '.')),
    );
    assert.equal(known.code, 0);
    assert.match(
      newer.stderr + foreign.stderr,
      /from a newer Streamscope[^]*not a Streamscope baseline/,
    );
  });
});

describe('streamscope/eslint', () => {
  const CONFIG =
    "import streamscope from 'streamscope/eslint';\nexport default [streamscope.configs.recommended];";

  async function eslint(files: Record<string, string>, ...args: string[]) {
    const cwd = workspace({ 'eslint.config.mjs': CONFIG, ...files });
    const bin = join(ROOT, 'node_modules/eslint/bin/eslint.js');
    const { stdout } = await execute([process.execPath, bin, '--format', 'json', ...args], { cwd });
    return JSON.parse(stdout);
  }

  it('offers a fix that may change the meaning as a suggestion, which --fix leaves', async () => {
    const [{ messages, output }] = await eslint({ 'a.js': SHARED }, '--fix', 'a.js');
    assert.deepEqual([output, messages[0].fix], [undefined, undefined]);
    assert.match(messages[0].suggestions[0].fix.text, /bufferSize: 1, refCount: true/);
  });

  it('lints and fixes Vue and Svelte files, under the parsers of their plugins', async () => {
    const parsers = join(ROOT, 'test/lint/frameworks/package.json');
    const config = `import { createRequire } from 'node:module';
      import streamscope from 'streamscope/eslint';
      const { resolve } = createRequire(${JSON.stringify(parsers)});
      const under = async (files, name) => ({ files, languageOptions: { parser: await import(resolve(name)) } });
      export default [
        await under(['*.vue'], 'vue-eslint-parser'),
        await under(['*.svelte'], 'svelte-eslint-parser'),
        streamscope.configs.recommended,
      ];`;
    const script = "import { bus } from './bus';\nbus.on('a', () => {});\n</script>\n";
    const files = {
      'eslint.config.mjs': config,
      'a.svelte': `<p>é</p>\n<script>\n${script}`,
      'b.vue': `<template><p /></template>\n<script setup>\n${script}`,
    };
    const [svelte, vue] = await eslint(files, '--fix', 'a.svelte', 'b.vue');
    assert.match(svelte.output, /onDestroy\(\(\) => bus\.off\('a', listener\)\)/);
    assert.match(vue.output, /onUnmounted\(\(\) => bus\.off\('a', listener\)\)/);
  });

  it("takes each rule's level from the configuration", async () => {
    const rules = { 'uncancelled-subscription': 'error', 'unreleased-share': 'warn' };
    const files = {
      'a.js': LEAK,
      'b.js': SHARED,
      'streamscope.config.json': JSON.stringify({ rules }),
    };
    const results = await eslint(files, 'a.js', 'b.js');
    assert.deepEqual(
      results.map(({ messages }) => messages[0].severity),
      [2, 1],
    );
  });

  it('gives the same warning and the same fix in ESLint', async () => {
    const cwd = workspace({
      'a.js': `\uFEFF${LEAK}`,
      'eslint.config.mjs':
        "import streamscope from 'streamscope/eslint';\nexport default [streamscope.configs.recommended];",
    });
    const { stdout } = await execute(
      [
        process.execPath,
        join(ROOT, 'node_modules/eslint/bin/eslint.js'),
        '--format',
        'json',
        'a.js',
      ],
      { cwd },
    );
    const [{ ruleId, line, column }] = JSON.parse(stdout)[0].messages;
    assert.deepEqual([ruleId, line, column], ['streamscope/uncancelled-subscription', 3, 31]);
    await execute(
      [process.execPath, join(ROOT, 'node_modules/eslint/bin/eslint.js'), '--fix', 'a.js'],
      { cwd },
    );
    const { cwd: other } = await lint({ 'a.js': `\uFEFF${LEAK}` }, '--fix', '.');
    assert.equal(
      readFileSync(join(cwd, 'a.js'), 'utf8'),
      readFileSync(join(other, 'a.js'), 'utf8'),
    );
  });
});
