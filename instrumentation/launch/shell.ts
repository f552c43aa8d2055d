// Enough of a shell's syntax to see which programs a script starts. Nothing here is ever run.

const TOKEN =
  /#.*|\d*[<>]+&?\s*[^\s;&|()]*|(?:"(?:[^"\\]|\\.)*"|'[^']*'|\\.|[^\s;&|()<>"'\\])+|[;&|()\n]/g;
const SEPARATOR = /^[;&|()\n]$/;
const COMMENT_OR_REDIRECTION = /^(?:#|\d*[<>])/;
const QUOTED = /"((?:[^"\\]|\\.)*)"|'([^']*)'/g;

/** Splits a script into its simple commands, each as its words with no quotes. */
export function commandsOf(script: string): string[][] {
  const commands: string[][] = [[]];
  const joined = script.replace(/\\\r?\n/g, ' ');
  for (const [token] of joined.matchAll(TOKEN)) {
    if (SEPARATOR.test(token)) commands.push([]);
    else if (!COMMENT_OR_REDIRECTION.test(token))
      commands.at(-1)?.push(token.replace(QUOTED, '$1$2'));
  }
  return commands.filter((words) => words.length > 0);
}
