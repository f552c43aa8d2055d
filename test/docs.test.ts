import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KINDS } from '../src/findings/verdict';
import { execute, streamscope } from './support/cli';
import { codeBlocks, follow } from './support/walkthrough';
import { ROOT, workspace } from './support/workspace';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true })
    .map((name) => `docs/${name}`)
    .filter((name) => name.endsWith('.md')),
];
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
}

function anchorsOf(page: string): string[] {
  return [...read(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => anchorOf(heading));
}

/** A page's links within the project. */
function linksOf(page: string) {
  return [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return { page, target, anchor };
  });
}

function isBroken({ target, anchor }: { target: string; anchor?: string }): boolean {
  if (!existsSync(join(ROOT, target))) return true;
  return anchor !== undefined && !anchorsOf(target).includes(anchor);
}

function examplesIn(page: string, language: string): string[] {
  const blocks = codeBlocks(read(page)).filter((block) => block.language === language);
  return blocks.map(({ code }) => code);
}

/** Counts and times differ from run to run, with their units. A location and the code do not. */
function steadyPart(line: string): string {
  if (/^ *(?:-->|\d* \||= note:|streamscope: )/.test(line)) return line.replace(/ \(\d.*\)$/, '');
  return line.replace(/\d[\d,.]* ?\w*/g, 'N');
}

/** The first line that a page shows, and that is not printed in its turn. `…` stands for any lines. */
function firstUntrueLine(shown: string, printed: string): string | undefined {
  const unmatched = printed.split('\n').map(steadyPart);
  for (const line of shown.split('\n').filter((each) => each !== '' && each !== '…')) {
    const index = unmatched.indexOf(steadyPart(line));
    if (index < 0) return line;
    unmatched.splice(0, index + 1);
  }
  return undefined;
}

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const links = PAGES.flatMap(linksOf);
    assert.ok(links.length > 20);
    assert.deepEqual(links.filter(isBroken), []);
  });

  it('have a page for each kind of finding, whose example gives that kind', () => {
    for (const kind of KINDS) {
      const [output] = examplesIn(`docs/findings/${kind}.md`, 'console');
      assert.match(output, new RegExp(`^${kind}: `, 'm'));
    }
  });

  for (const page of PAGES.filter((each) => examplesIn(each, 'console').length > 0)) {
    it(`show what the commands of ${page} print`, async function () {
      this.timeout(180_000);
      const transcripts = await follow(read(page));
      assert.ok(transcripts.length > 0);
      for (const { command, shown, printed } of transcripts) {
        const untrue = firstUntrueLine(shown, printed);
        assert.equal(untrue, undefined, `${command} does not print\n${untrue}\nin\n${printed}`);
      }
    });
  }

  it('have commands that work, in their order', async () => {
    const commands = ['command', 'ci', 'recordings'].flatMap((page) =>
      read(`docs/${page}.md`).match(/^(?:npx )?streamscope (?:run|lint|report) .*/gm),
    );
    const app = "new (require('rxjs').Subject)().subscribe().unsubscribe();";
    const cwd = workspace({
      'app.js': app,
      'src/app.js': app,
      'package.json': '{ "scripts": { "test": "node app.js" } }',
    });
    assert.ok(commands.length > 5);
    // A program under `--inspect-brk` waits for a debugger.
    for (const command of commands.filter((each) => !each.includes('--inspect-brk'))) {
      const args = command.replace(/^(?:npx )?streamscope /, '').split(' ');
      const { code, stdout, stderr } = await streamscope(args, { cwd });
      const output = `${command}\n${stdout}${stderr}`;
      assert.equal(code, 0, output);
      assert.match(output, /no findings \(1 (?:subscription seen|file linted)/);
    }
  });

  it('have configurations that their tools take', async () => {
    const block = (page: string, language: string) => examplesIn(page, language)[0];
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
    const examples = examplesIn('docs/library.md', 'js');
    assert.ok(examples.length > 0);
    for (const code of examples) {
      const { stdout, stderr } = await execute([process.execPath, 'main.mjs'], {
        cwd: workspace({ 'main.mjs': code }),
      });
      const [, promised] = /console\.log\(.*\/\/ (.*)/.exec(code);
      assert.equal(stdout + stderr, `${promised}\n`);
    }
  });
});
