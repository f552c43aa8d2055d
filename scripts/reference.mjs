// Writes docs/reference.md from the comments in the library's source. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';

const PAGE = 'docs/reference.md';
const ENTRIES = {
  streamscope: 'instrumentation/library/streams/index.ts',
  'streamscope/rx': 'instrumentation/library/rx/index.ts',
  'streamscope/state': 'instrumentation/library/state/index.ts',
  'streamscope/testing': 'src/testing/index.ts',
};

const { options } = ts.parseJsonConfigFileContent(
  ts.readConfigFile('tsconfig.json', ts.sys.readFile).config,
  ts.sys,
  '.',
);
const program = ts.createProgram(Object.values(ENTRIES), options);
const checker = program.getTypeChecker();
const undocumented = [];

const cell = (text) => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');
const commentOf = (symbol) =>
  cell(ts.displayPartsToString(symbol.getDocumentationComment(checker)));
const isInternal = (node) =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal') ||
  ts.getCombinedModifierFlags(node) & (ts.ModifierFlags.Private | ts.ModifierFlags.Protected);

function signatureOf(name, node) {
  const parameters =
    ts.isFunctionLike(node) && !ts.isAccessor(node)
      ? node.parameters
      : node.initializer?.parameters;
  const shown = (parameter) => {
    const text = ts.isObjectBindingPattern(parameter.name)
      ? `{ ${parameter.name.elements.map((each) => (each.dotDotDotToken ? '…' : each.name.getText())).join(', ')} }`
      : parameter.name.getText();
    return `${parameter.dotDotDotToken ? '...' : ''}${text}${parameter.questionToken || parameter.initializer ? '?' : ''}`;
  };
  return `\`${name}${parameters ? `(${parameters.map(shown).join(', ')})` : ''}\``;
}

function membersOf(name, node) {
  const members = [...(node.members ?? node.initializer?.properties ?? [])].filter(
    (member) => !isInternal(member) && !ts.isSetAccessor(member),
  );
  const rows = new Map();
  for (const member of members) {
    const isStatic =
      !ts.isInterfaceDeclaration(node) &&
      (!node.members || ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static);
    const symbol = member.name && checker.getSymbolAtLocation(member.name);
    const label = ts.isConstructorDeclaration(member)
      ? `new ${name}`
      : `${isStatic ? name : ''}.${member.name?.getText()}`;
    const isOverloaded = symbol?.declarations.filter(ts.isMethodDeclaration).length > 1;
    if (
      label.includes('[') ||
      (label === '.name' && name.match(/Error|Exception/)) ||
      (rows.has(label) && !isOverloaded)
    )
      continue;
    if (!member.body || !rows.has(label) || label.startsWith('new'))
      rows.set(label, `| ${signatureOf(label, member)} | ${symbol ? commentOf(symbol) : ''} |`);
  }
  return [...rows.values()];
}

const lines = [
  '# Reference',
  '',
  "Generated from the source's comments by `npm run reference`. Durations are milliseconds. The package's type declarations have the full types.",
];
const HEAD = ['', '| Name | What it does |', '|---|---|'];
for (const [entry, file] of Object.entries(ENTRIES)) {
  lines.push('', `## \`${entry}\``);
  const byFile = new Map();
  for (const exported of checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)),
  )) {
    const symbol =
      exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const node = symbol.valueDeclaration ?? symbol.declarations[0];
    if (symbol.flags & ts.SymbolFlags.Value && !commentOf(symbol)) undocumented.push(symbol.name);
    const family = basename(node.getSourceFile().fileName, '.ts');
    byFile.set(family, [...(byFile.get(family) ?? []), { symbol, node }]);
  }
  for (const [family, items] of byFile) {
    const described = items
      .filter(({ symbol }) => commentOf(symbol))
      .sort((a, b) => a.node.pos - b.node.pos)
      .map((item) => ({ ...item, members: membersOf(item.symbol.name, item.node) }));
    const plain = described.filter(
      ({ members, symbol }) => members.length === 0 && symbol.flags & ts.SymbolFlags.Value,
    );
    if (plain.length > 0)
      lines.push(
        '',
        `### ${family[0].toUpperCase()}${family.slice(1).replace('-', ' ')}`,
        ...HEAD,
        ...plain.map(
          ({ symbol, node }) => `| ${signatureOf(symbol.name, node)} | ${commentOf(symbol)} |`,
        ),
      );
    for (const { symbol, node, members } of described.filter((each) => each.members.length > 0)) {
      const base = node.heritageClauses
        ?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
        ?.types[0].expression.getText();
      lines.push(
        '',
        `### \`${symbol.name}\``,
        '',
        `${commentOf(symbol).replaceAll('\\|', '|')}${base ? ` It extends \`${base}\`.` : ''}`,
        ...HEAD,
        ...members,
      );
    }
  }
}

const text = `${lines.join('\n')}\n`;
if (undocumented.length > 0)
  throw new Error(`These exports have no comment: ${undocumented.join(', ')}`);
if (!process.argv.includes('--check')) writeFileSync(PAGE, text);
else if (readFileSync(PAGE, 'utf8') !== text)
  throw new Error(`${PAGE} is out of date. Run: npm run reference`);
