// Writes docs/reference.md from the comments in the library's source. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import { commentOf, memberRows, rowOf } from './reference-members.mjs';

const PAGE = 'docs/reference.md';
const ENTRIES = {
  streamscope: 'instrumentation/library/streams/index.ts',
  'streamscope/rx': 'instrumentation/library/rx/index.ts',
  'streamscope/state': 'instrumentation/library/state/index.ts',
  'streamscope/testing': 'src/testing/index.ts',
};
const INTRODUCTION =
  "Generated from the source's comments by `npm run reference`. Durations are milliseconds. The package's type declarations have the full types.";

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, '.');
const program = ts.createProgram(Object.values(ENTRIES), options);
const checker = program.getTypeChecker();

function describeExport(exported) {
  const isAlias = exported.flags & ts.SymbolFlags.Alias;
  const symbol = isAlias ? checker.getAliasedSymbol(exported) : exported;
  const node = symbol.valueDeclaration ?? symbol.declarations[0];
  return {
    name: symbol.name,
    node,
    family: basename(node.getSourceFile().fileName, '.ts'),
    isValue: Boolean(symbol.flags & ts.SymbolFlags.Value),
    comment: commentOf(symbol, checker),
    members: memberRows(symbol.name, node, checker),
  };
}

function exportsOf(file) {
  const module = checker.getSymbolAtLocation(program.getSourceFile(file));
  const all = checker.getExportsOfModule(module).map(describeExport);
  const undocumented = all.filter(({ isValue, comment }) => isValue && !comment);
  if (undocumented.length > 0) {
    const names = undocumented.map(({ name }) => name).join(', ');
    throw new Error(`These exports have no comment: ${names}`);
  }
  return all;
}

function tableOf(rows) {
  return ['| Name | What it does |', '|---|---|', ...rows].join('\n');
}

function classParagraphs({ name, node, comment, members }) {
  const clause = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword);
  const base = clause ? ` It extends \`${clause.types[0].expression.getText()}\`.` : '';
  return [`### \`${name}\``, comment + base, tableOf(members)];
}

/** A family is the exports of one file: a table of its functions, then one for each of its classes. */
function familyParagraphs(family, exports) {
  const documented = exports
    .filter((each) => each.family === family && each.comment)
    .sort((a, b) => a.node.pos - b.node.pos);
  const classes = documented.filter(({ members }) => members.length > 0).flatMap(classParagraphs);
  const rows = documented
    .filter(({ members, isValue }) => members.length === 0 && isValue)
    .map(({ name, node, comment }) => rowOf(name, node, comment));
  if (rows.length === 0) return classes;
  const title = family[0].toUpperCase() + family.slice(1).replace('-', ' ');
  return [`### ${title}`, tableOf(rows), ...classes];
}

function entryParagraphs([entry, file]) {
  const exports = exportsOf(file);
  const families = [...new Set(exports.map(({ family }) => family))];
  return [`## \`${entry}\``, ...families.flatMap((family) => familyParagraphs(family, exports))];
}

const paragraphs = [
  '# Reference',
  INTRODUCTION,
  ...Object.entries(ENTRIES).flatMap(entryParagraphs),
];
const text = `${paragraphs.join('\n\n')}\n`;
if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, text);
} else if (readFileSync(PAGE, 'utf8') !== text) {
  throw new Error(`${PAGE} is out of date. Run: npm run reference`);
}
