// The tags of an Angular, a Vue or a Svelte template.

export interface Tag {
  readonly name: string;
  /** The tags around it. */
  readonly wrappers: string[];
  /** A condition, a loop or a slot decides whether it is there. */
  readonly isConditional: boolean;
}

const SKIPPED = /<!--[^]*?-->|<(?:script|style)\b[^]*?<\/(?:script|style)>|\{\{[^]*?\}\}/;
const TAG = /<(\/?)([a-zA-Z][\w.:-]*)((?:"[^"]*"|'[^']*'|\{[^}]*\}|[^'">{])*)>/;
/** Angular's blocks are `@if (…) { … }`, and Svelte's are `{#if …} … {/if}`. */
const BLOCK_START =
  /@(?:if|else|for|empty|switch|case|default|defer|placeholder|loading|error)\b[^{]*\{|\{#[^}]*\}/;
const BLOCK_END = /\{\/\w+\}|\}/;
const EXPRESSION = /\{[^{}<]*\}/;
const TOKEN = new RegExp(
  `${SKIPPED.source}|${TAG.source}|(${BLOCK_START.source})|(${BLOCK_END.source})|${EXPRESSION.source}`,
  'g',
);

const CONDITION = /\s(?:\*\w|:key=|v-(?:if|else|for|slot)\b)/;
const VOID_TAG = /^(?:br|hr|img|input|link|meta|source)$/;

/** `<side-bar>` and `<SideBar>` are the same component. */
export const tagKey = (name: string): string => name.replaceAll('-', '').toLowerCase();

function isDeferred(name: string, attributes: string, wrapper: Tag | undefined): boolean {
  // Vue's outermost `<template>` only holds the markup.
  const isTemplate = name === 'ng-template' || (name === 'template' && wrapper !== undefined);
  return isTemplate || CONDITION.test(attributes) || wrapper?.isConditional === true;
}

export function tagsOf(template: string): Tag[] {
  const tags: Tag[] = [];
  const open: Tag[] = [];
  let blocks = 0;
  for (const [, slash, name, attributes = '', start, end] of template.matchAll(TOKEN)) {
    if (start) blocks++;
    if (end) blocks = Math.max(0, blocks - 1);
    if (!name) continue;
    if (slash) {
      const index = open.findLastIndex((each) => each.name === name);
      if (index >= 0) open.length = index;
      continue;
    }
    const isConditional = blocks > 0 || isDeferred(name, attributes, open.at(-1));
    const tag = { name, wrappers: open.map((each) => each.name), isConditional };
    tags.push(tag);
    if (!attributes.endsWith('/') && !VOID_TAG.test(name)) open.push(tag);
  }
  return tags;
}
