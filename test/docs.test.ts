import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execute, streamscope } from './support/cli';
import { ROOT, workspace } from './support/workspace';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .map((name) => `docs/${name}`)
    .filter((name) => name.endsWith('.md')),
];
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const links = PAGES.flatMap((page) =>
      [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => ({
        page,
        target: path ? join(dirname(page), path) : page,
        anchor,
      })),
    );
    assert.ok(links.length > 20);
    assert.deepEqual(
      links.filter(
        ({ target, anchor }) =>
          !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
      ),
      [],
    );
  });

  it('have commands that work, in their order', async () => {
    const commands = ['README.md', 'docs/command.md', 'docs/recordings.md'].flatMap((page) =>
      read(page).match(/^(?:npx )?streamscope (?:run|lint|report) .*/gm),
    );
    const app = "new (require('rxjs').Subject)().subscribe().unsubscribe();";
    const cwd = workspace({
      'app.js': app,
      'src/app.js': app,
      'package.json': '{ "scripts": { "test": "node app.js" } }',
    });
    assert.ok(commands.length > 5);
    for (const command of commands) {
      const { code, stdout, stderr } = await streamscope(
        command.replace(/^(?:npx )?streamscope /, '').split(' '),
        { cwd },
      );
      assert.deepEqual(
        [command, code, /no findings \(1 (?:subscription seen|file linted)/.test(stdout + stderr)],
        [command, 0, true],
      );
    }
  });

  it('have configurations that their tools take', async () => {
    const block = (page: string, language: string) =>
      new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(read(page))[1];
    const leak =
      "import { interval } from 'rxjs';\nexport class A {\n  constructor() { interval(1).subscribe(); }\n  dispose() {}\n}\n";
    const cwd = workspace({
      'eslint.config.mjs': block('docs/lint.md', 'js'),
      'streamscope.config.json': block('docs/lint.md', 'json'),
      'vite.config.js': block('docs/javascript.md', 'js'),
      'package.json': '{ "type": "module" }',
      'a.js': leak,
      'generated/b.js': leak,
      'index.html': '<script type="module" src="a.js"></script>',
    });
    const linted = await execute([join(ROOT, 'node_modules/.bin/eslint'), '.'], { cwd });
    assert.deepEqual(linted.stdout.match(/\w+\.js$|streamscope\/[\w-]+$/gm), [
      'a.js',
      'streamscope/uncancelled-subscription',
    ]);
    const built = await execute([join(ROOT, 'node_modules/.bin/vite'), 'build'], { cwd });
    assert.equal(built.code, 0, built.stderr);
  });

  it('have library examples that print what their comments say', async () => {
    const examples = [...read('docs/library.md').matchAll(/```js\n([^]*?)```/g)].map(
      ([, code]) => code,
    );
    assert.ok(examples.length > 0);
    for (const code of examples) {
      const { stdout, stderr } = await execute([process.execPath, 'main.mjs'], {
        cwd: workspace({ 'main.mjs': code }),
      });
      assert.equal(stdout + stderr, `${/console\.log\(.*\/\/ (.*)/.exec(code)[1]}\n`);
    }
  });
});
