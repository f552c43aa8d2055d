import { readFileSync, readdirSync, writeFileSync } from 'node:fs';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(?:licen[cs]e|thirdpartynotice)/i;
const DIVIDER = `\n\n${'-'.repeat(80)}\n\n`;

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const texts = readdirSync(folder)
    .filter((file) => LICENCE_FILE.test(file))
    .map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** Writes the licence of each package that one of the bundled `files` belongs to. */
export function writeNotices(files) {
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file) ?? []));
  const notices = [...folders].sort().map(noticeOf);
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', `${notices.join(DIVIDER)}\n`);
}
