// The tags of an Angular, a Vue or a Svelte template.

export interface Tag {
  readonly name: string;
  /** The tags around it. */
  readonly wrappers: string[];
  /** The tests, loops and slots that decide whether it is there, as they are written. */
  readonly conditions: string[];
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

/** Captures the test of a plain `if`. */
const CONDITION = /\s(?:\*ngIf|v-if)="([^"]*)"|\s(?:\*\w|:key=|v-(?:if|else|for|slot)\b)/g;
const IF_BLOCK = /^@if\s*\((.*)\)\s*\{$/;
const VOID_TAG = /^(?:br|hr|img|input|link|meta|source)$/;

/** `<side-bar>` and `<SideBar>` are the same component. */
export const tagKey = (name: string): string => name.replaceAll('-', '').toLowerCase();

function conditionsOn(name: string, attributes: string, wrapper: Tag | undefined): string[] {
  // Vue's outermost `<template>` only holds the markup.
  const isSlot = name === 'template' && wrapper !== undefined && !attributes.includes('v-if');
  if (isSlot || name === 'ng-template') return [name];
  return [...attributes.matchAll(CONDITION)].map(([whole, test]) => test ?? whole);
}

export function tagsOf(template: string): Tag[] {
  const tags: Tag[] = [];
  const open: Tag[] = [];
  const blocks: string[] = [];
  for (const [, slash, name, attributes = '', start, end] of template.matchAll(TOKEN)) {
    if (start) blocks.push(IF_BLOCK.exec(start)?.[1] ?? start);
    if (end) blocks.pop();
    if (!name) continue;
    if (slash) {
      const index = open.findLastIndex((each) => each.name === name);
      if (index >= 0) open.length = index;
      continue;
    }
    const wrapper = open.at(-1);
    const own = conditionsOn(name, attributes, wrapper);
    const conditions = [...new Set([...(wrapper?.conditions ?? []), ...blocks, ...own])];
    const tag = { name, wrappers: open.map((each) => each.name), conditions };
    tags.push(tag);
    if (!attributes.endsWith('/') && !VOID_TAG.test(name)) open.push(tag);
  }
  return tags;
}
