// The rows of the reference's tables: one for each function, value or member.
import ts from 'typescript';

const HIDDEN = ts.ModifierFlags.Private | ts.ModifierFlags.Protected;

/** A symbol's doc comment on one line. */
export function commentOf(symbol, checker) {
  const text = ts.displayPartsToString(symbol.getDocumentationComment(checker));
  return text.replace(/\s+/g, ' ');
}

function parameterName({ name }) {
  if (!ts.isObjectBindingPattern(name)) return name.getText();
  const keys = name.elements.map((each) => (each.dotDotDotToken ? '…' : each.name.getText()));
  return `{ ${keys.join(', ')} }`;
}

function parameterText(parameter) {
  const spread = parameter.dotDotDotToken ? '...' : '';
  const optional = parameter.questionToken || parameter.initializer ? '?' : '';
  return `${spread}${parameterName(parameter)}${optional}`;
}

function signatureOf(name, node) {
  const isCallable = ts.isFunctionLike(node) && !ts.isAccessor(node);
  const parameters = isCallable ? node.parameters : node.initializer?.parameters;
  return parameters ? `${name}(${parameters.map(parameterText).join(', ')})` : name;
}

export function rowOf(name, node, comment) {
  return `| \`${signatureOf(name, node)}\` | ${comment.replaceAll('|', '\\|')} |`;
}

function isPublic(member) {
  const isInternal = ts.getJSDocTags(member).some(({ tagName }) => tagName.text === 'internal');
  return !isInternal && !(ts.getCombinedModifierFlags(member) & HIDDEN);
}

/** `new Stream`, `Stream.value` for a static member or an object's property, or else `.listen`. */
function labelOf(member, ownerName, owner) {
  if (ts.isConstructorDeclaration(member)) return `new ${ownerName}`;
  const isOfObject = !owner.members;
  const isStatic = ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static;
  const prefix = isOfObject || isStatic ? ownerName : '';
  return `${prefix}.${member.name?.getText()}`;
}

/** Members that are named by a symbol, and the `name` of an error, tell a reader nothing. */
function isWorthARow(label, ownerName) {
  const isNameOfError = label === '.name' && /Error|Exception/.test(ownerName);
  return !label.includes('[') && !isNameOfError;
}

/** The rows for the members of a class, an interface or an object literal. */
export function memberRows(ownerName, owner, checker) {
  const members = [...(owner.members ?? owner.initializer?.properties ?? [])];
  const rows = new Map();
  for (const member of members.filter((each) => isPublic(each) && !ts.isSetAccessor(each))) {
    const label = labelOf(member, ownerName, owner);
    if (!isWorthARow(label, ownerName)) continue;
    // Of a method's overloads, the last one before its body is shown.
    const isOverload = ts.isMethodDeclaration(member) && !member.body;
    if (rows.has(label) && !isOverload) continue;
    const symbol = member.name && checker.getSymbolAtLocation(member.name);
    rows.set(label, rowOf(label, member, symbol ? commentOf(symbol, checker) : ''));
  }
  return [...rows.values()];
}
