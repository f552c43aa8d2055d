// The scripts of a Vue or a Svelte file.
import { contains, make, type Node, type Range } from './tree';

/** A comment, and the head of a Svelte page, may hold scripts that are not the component's. */
const SKIPPED = /<!--[^]*?-->|<svelte:head>[^]*?<\/svelte:head>/;
/**
 * It starts a line or follows a tag. An attribute's value may hold a `>`, as Vue's `generic`
 * does.
 */
const OPENING = /<(?<=(?:^|[>\n])[ \t]*<)script((?:\s(?:"[^"]*"|'[^']*'|[^'">])*)?)(?<!\/)>/;
const CONTENT = /([^]*?)(?:<\/script\s*>|$)/;
const SCRIPT_OR_SKIPPED = new RegExp(`${SKIPPED.source}|${OPENING.source}${CONTENT.source}`, 'dg');

export interface Scripts {
  /** The file's text with all else blanked out, so that each offset stays what it is. */
  readonly text: string;
  /** The ending of a plain file in the same language. */
  readonly ending: string;
  /** The script that runs once for each instance. */
  readonly instance: Range | undefined;
}

export function scriptsOf(file: string, source: string): Scripts {
  let text = '';
  let ending = '.jsx';
  let instance: Range | undefined;
  for (const match of source.matchAll(SCRIPT_OR_SKIPPED)) {
    const [, attributes = '', script] = match;
    const [start, end] = match.indices?.[2] ?? [0, 0];
    if (script === undefined || /\btype=["'][^"']*json/.test(attributes)) continue;
    text += source.slice(text.length, start).replace(/[^\r\n]/g, ' ') + script;
    const language = /\blang=["']?(tsx?|typescript)\b/.exec(attributes)?.[1];
    if (language) ending = language === 'tsx' ? '.tsx' : '.ts';
    const isInstance = file.endsWith('.vue')
      ? /\ssetup\b/.test(attributes)
      : !/\bmodule\b/.test(attributes);
    if (isInstance) instance ??= { start, end };
  }
  return { text, ending, instance };
}

/**
 * Makes the instance's script a function, as the compiler does. Its modifier names the
 * framework.
 */
export function wrapInstance(root: Node, instance: Range, framework: string): void {
  const { start, end } = instance;
  const body = make(
    'block',
    start,
    end,
    root.children.filter((each) => contains(instance, each)),
  );
  const fields = { name: 'setup', parameters: [], body, type: '', modifiers: [framework] };
  const setUp = make('function', start, end, [body], { ...fields, role: 'arrow' });
  setUp.parent = root;
  const others = root.children.filter((each) => !contains(instance, each));
  root.children = [...others, setUp].sort((a, b) => a.start - b.start);
}
