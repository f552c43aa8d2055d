import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { execute } from './support/cli';
import { ROOT, workspace } from './support/workspace';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`).filter((name) => name.endsWith('.md'))];
const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const anchorsOf = (page: string) => [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replace(/[^\w -]/g, '').replaceAll(' ', '-'));

describe('the docs', () => {
  it('link only to files and headings that exist', () => {
    const links = PAGES.flatMap((page) => [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)].map(([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor })));
    assert.ok(links.length > 20);
    assert.deepEqual(links.filter(({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor))), []);
  });

  it("have library examples that print what their comments say", async () => {
    const examples = [...read('docs/library.md').matchAll(/```js\n([^]*?)```/g)].map(([, code]) => code);
    assert.ok(examples.length > 0);
    for (const code of examples) {
      const { stdout, stderr } = await execute([process.execPath, 'main.mjs'], { cwd: workspace({ 'main.mjs': code }) });
      assert.equal(stdout + stderr, `${/console\.log\(.*\/\/ (.*)/.exec(code)[1]}\n`);
    }
  });
});
