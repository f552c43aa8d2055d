// `npm run bench -- [GROUP…]` runs the named groups, or all of them. `--help` lists the options.
import { cpus } from 'node:os';
import { groups } from './options.mjs';

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of groups) await import(`./${name}.mjs`);
