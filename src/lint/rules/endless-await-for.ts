import { isEndless } from '../facts/life';
import { whereToRelease } from '../facts/owner';
import { doubtAbout, isEverEnded, ownerOf } from '../facts/owners';
import { isEndedByOwner } from '../facts/releases';
import { lifeOf } from '../facts/sources';
import { resolve } from '../facts/types';
import { around, type Node } from '../tree';
import type { Unit } from '../unit';
import { quoted, type Problem, type Rule } from './rule';

/** The tree has Dart's `final value in stream` as one expression. */
function streamOf(unit: Unit, loop: Node): Node | undefined {
  const head = loop.children.at(-2);
  return unit.isDart ? head?.children.at(-1) : head;
}

const awaitsEach = (unit: Unit, { start }: Node): boolean =>
  ['await for', 'for await'].some((words) => unit.text.startsWith(words, start));

/** JavaScript's `for await` also goes through an array. */
function isList(unit: Unit, stream: Node): boolean {
  const found = unit.isDart ? undefined : resolve(unit, stream);
  return (
    found?.node.kind === 'variable' && /\[\]|\bArray\b|= \[/.test(found.unit.textOf(found.node))
  );
}

function mayEnd(unit: Unit, loop: Node, stream: Node): boolean {
  // The listener of a generator ends its loop by cancelling.
  const isInGenerator = around(loop, 'function')?.modifiers.includes('*');
  // A function that is handed a stream to read expects its end.
  const isHandedIn = unit.variableOf(stream)?.role === 'parameter' && stream.kind === 'name';
  if (isInGenerator || isHandedIn || /\b(?:break|return|throw)\b/.test(unit.textOf(loop)))
    return true;
  return isList(unit, stream) || !isEndless(lifeOf(unit, stream));
}

function examine(unit: Unit, loop: Node): Problem[] {
  const stream = awaitsEach(unit, loop) ? streamOf(unit, loop) : undefined;
  const owner = stream && ownerOf(unit, loop);
  if (!stream || !owner || mayEnd(unit, loop, stream)) return [];
  if (isEndedByOwner(unit, stream, owner) || !isEverEnded(unit, owner)) return [];
  return [
    {
      node: loop,
      summary: `Nothing leaves this loop, so it listens to ${quoted(unit, stream)} after ${owner.name} has gone.`,
      doubt: doubtAbout(unit, owner),
      advice: `Listen to the stream, and cancel the subscription ${whereToRelease(owner)}.`,
    },
  ];
}

export const endlessAwaitFor: Rule = {
  description: 'A loop over an endless stream that goes on after its owner has gone.',
  help: 'Use listen, and cancel the subscription in the teardown.',
  check: (unit) => unit.loops.flatMap((each) => examine(unit, each)),
};
