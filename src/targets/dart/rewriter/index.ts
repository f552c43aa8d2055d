// Wraps the calls of a Dart file in the agent's hooks, which instrumentation/agent/dart/inside has.
import { Call } from './call';
import { FileRewrite, HOOKS, type Program, type SourceFile } from './file';
import { quoted } from './insertions';
import { classFactsOf, MemberRewrite } from './members';
import { DEPENDENCY_RULES, USER_RULES } from './rules';
import type { Tokens } from './tokens';

export function rewriteFile(file: SourceFile, program: Program): FileRewrite {
  const rewrite = new FileRewrite(file, program);
  const { types, topLevel, isPart, hasParts, importOffset } = file.outline;
  for (const member of topLevel)
    rewriteMember(new MemberRewrite(rewrite, member, undefined, false));
  for (const type of types) {
    const facts = classFactsOf(rewrite, type);
    for (const member of type.members)
      rewriteMember(new MemberRewrite(rewrite, member, facts, true));
  }
  // A part uses the imports of its library.
  if (!isPart && (hasParts || rewrite.wraps.length > 0)) {
    rewrite.insert(importOffset, `import ${quoted(program.hooksUri)} as ${HOOKS};`);
  }
  return rewrite;
}

function rewriteMember(within: MemberRewrite): void {
  const { rewrite, member } = within;
  const { tokens } = rewrite.file.outline;
  const calls: number[] = [];
  const isCode = !member.words.includes('const') && !tokens.is(member.codeStart, ';');
  const isRedirection = member.kind === 'constructor' && tokens.is(member.codeStart, '=');
  if (isCode && !isRedirection) rewriteCalls(within, tokens, [member.codeStart, member.end], calls);
  within.rewriteEntry();
  if (calls.length === 0) return;
  const first = rewrite.lineAt(tokens.at(member.nameAt).start);
  rewrite.members.push({ first, last: rewrite.lineAt(tokens.at(member.end).start), calls });
}

/** Adds the line of each call that it wraps to `lines`. */
function rewriteCalls(
  within: MemberRewrite,
  tokens: Tokens,
  [first, last]: [number, number],
  lines: number[],
): void {
  const { rewrite } = within;
  const { isDependency, skippedLines } = rewrite.file;
  const rules = isDependency ? DEPENDENCY_RULES : USER_RULES;
  for (let index = first; index <= last; index++) {
    for (const inner of tokens.interpolationsIn(index)) {
      rewriteCalls(within, inner, [0, inner.length - 1], lines);
    }
    // Most words are plain names, which no rule is about.
    const isPlain = !tokens.is(index - 1, '.', '?.') && !tokens.is(index + 1, '(', '<', 'for');
    if (!tokens.isWord(index) || isPlain) continue;
    const call = new Call(within, tokens, index);
    // A failed assertion prints its own source, so nothing is added to that.
    if (call.name === 'assert') {
      rewrite.assertions.push([call.offset, tokens.at(call.end).end]);
      index = call.end;
      continue;
    }
    if (call.isNoUse) continue;
    if (skippedLines.size > 0 && skippedLines.has(rewrite.lineAt(call.offset))) continue;
    if (rules.some((rule) => rule(call))) lines.push(rewrite.lineAt(call.offset));
  }
}
