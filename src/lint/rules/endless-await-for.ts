import { isEndless } from '../facts/life';
import { whereToRelease } from '../facts/owner';
import { isEverEnded, ownerOf } from '../facts/owners';
import { isEndedByOwner } from '../facts/releases';
import { lifeOf } from '../facts/sources';
import { around, type Node } from '../tree';
import type { Unit } from '../unit';
import { quoted, type Problem, type Rule } from './rule';

/** The tree has Dart's `final value in stream` as one expression. */
function streamOf(unit: Unit, loop: Node): Node | undefined {
  const head = loop.children.at(-2);
  return unit.isDart ? head?.children.at(-1) : head;
}

function examine(unit: Unit, loop: Node): Problem[] {
  if (
    !/^(?:await for|for await)\b/.test(
      unit.text.slice(loop.start, loop.start + 'await for '.length),
    )
  )
    return [];
  const stream = streamOf(unit, loop);
  const owner = ownerOf(unit, loop);
  // The listener of a generator ends its loop by cancelling.
  const isInGenerator = around(loop, 'function')?.modifiers.includes('*');
  if (!stream || !owner || isInGenerator || /\b(?:break|return|throw)\b/.test(unit.textOf(loop)))
    return [];
  if (
    !isEndless(lifeOf(unit, stream)) ||
    isEndedByOwner(unit, stream, owner) ||
    !isEverEnded(unit, owner)
  )
    return [];
  return [
    {
      node: loop,
      summary: `Nothing leaves this loop, so it listens to ${quoted(unit, stream)} after ${owner.name} has gone.`,
      advice: `Listen to the stream, and cancel the subscription ${whereToRelease(owner)}.`,
    },
  ];
}

export const endlessAwaitFor: Rule = {
  description: 'A loop over an endless stream that goes on after its owner has gone.',
  help: 'Use listen, and cancel the subscription in the teardown.',
  check: (unit) => unit.loops.flatMap((each) => examine(unit, each)),
};
