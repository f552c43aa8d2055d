// `npm run bench -- [NAME…]` runs the named groups, or all of them.
import { cpus } from 'node:os';

const GROUPS = ['watching', 'dart', 'lint', 'library', 'inspector', 'scale', 'editor'];
const wanted = process.argv.length > 2 ? process.argv.slice(2) : GROUPS;
const unknown = wanted.find((name) => !GROUPS.includes(name));
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. There are: ${GROUPS.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of wanted) await import(`./${name}.mjs`);
