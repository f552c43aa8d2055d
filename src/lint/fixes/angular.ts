// Angular's own way to end a subscription with its component.
import { RXJS } from '../../../instrumentation/catalogue/rxjs';
import { isObservable } from '../facts/observables';
import { isAngular, type ClassOwner } from '../facts/owner';
import type { Subscription } from '../facts/subscriptions';
import { around, nameOf, outerRange, type Call, type Variable } from '../tree';
import type { Unit } from '../unit';
import { addField, addImport, freeFieldName } from './declarations';
import { insert, type Change, type Edit } from './edit';
import { seesInstance } from './keep-in-class';
import { Style } from './style';

/** The release that brought `takeUntilDestroyed` and `DestroyRef`. */
const FIRST_VERSION = 16;

interface DestroyRef {
  readonly argument: string;
  readonly edits: Edit[];
}

function destroyRefFor(unit: Unit, owner: ClassOwner, call: Call): DestroyRef | undefined {
  if (around(call, 'function')?.role === 'constructor') return { argument: '', edits: [] };
  const members = owner.node.children.flatMap((each) =>
    each.kind === 'function'
      ? each.parameters.filter(({ modifiers }) => modifiers.includes('this'))
      : each,
  );
  const known = members.find(
    (each): each is Variable =>
      each.kind === 'variable' && /\bDestroyRef\b/.test(unit.textOf(each)),
  );
  if (known) return { argument: `this.${known.name}`, edits: [] };
  const name = freeFieldName(unit, owner.node, 'destroyRef', owner.hasUnknownBase);
  const importing = addImport(unit, '@angular/core', ['DestroyRef', 'inject']);
  const keywords = unit.language === 'typescript' ? 'private readonly ' : '';
  const field = addField(unit, owner.node, `${keywords}${name} = inject(DestroyRef)`);
  return importing && { argument: `this.${name}`, edits: [...importing, field] };
}

function addOperator(unit: Unit, { call, source }: Subscription, operator: string): Edit {
  const style = Style.of(unit);
  const gapBefore = (offset: number, otherwise: string): string =>
    style.startsLine(offset) ? style.newline + style.indentAt(offset) : otherwise;
  const last = source.kind === 'call' && nameOf(source) === 'pipe' ? source.args.at(-1) : undefined;
  if (last) return insert(outerRange(last).end, `,${gapBefore(last.start, ' ')}${operator}`);
  const dot = unit.text.lastIndexOf('.', call.callee.end);
  const access = unit.text[dot - 1] === '?' ? '?.' : '.';
  const at = dot + 1 - access.length;
  return insert(at, `${access}pipe(${operator})${gapBefore(at, '')}`);
}

/** The operator completes the observer, which an unsubscribe does not. */
function mayHearEnd(unit: Unit, { args }: Call): boolean {
  const [observer] = args;
  if (args.length > 2) return true;
  if (observer?.kind === 'object') return /\bcomplete\b|\.\.\./.test(unit.textOf(observer));
  // A subject may be the observer, and would end its own subscribers.
  const isNamed = observer?.kind === 'name' || observer?.kind === 'member';
  return isNamed && !unit.functionOf(observer) && !unit.textOf(observer).startsWith('console.');
}

export function takeUntilDestroyed(
  unit: Unit,
  subscription: Subscription,
  owner: ClassOwner,
): Change | undefined {
  const { call, source, api } = subscription;
  const isOffered = (unit.project.versionOf('@angular/core') ?? FIRST_VERSION) >= FIRST_VERSION;
  if (!isAngular(owner) || !isOffered || api.id !== RXJS.id || !seesInstance(unit, call))
    return undefined;
  // A service with a `subscribe` of its own, such as `Location`, has no `pipe`.
  if (unit.declarationOf(source) && !isObservable(unit, source)) return undefined;
  const destroyRef = destroyRefFor(unit, owner, call);
  const importing = addImport(unit, '@angular/core/rxjs-interop', ['takeUntilDestroyed']);
  if (!destroyRef || !importing) return undefined;
  const operator = addOperator(unit, subscription, `takeUntilDestroyed(${destroyRef.argument})`);
  // Tests often make a pipe with `new`, where nothing can be injected.
  const mayBeMadeByHand = owner.node.decorators.some((text) => text.startsWith('@Pipe'));
  return {
    edits: [...destroyRef.edits, ...importing, operator],
    isSafe: !mayHearEnd(unit, call) && !mayBeMadeByHand,
  };
}
