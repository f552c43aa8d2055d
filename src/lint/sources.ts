// How long the stream in an expression goes on. Where the text does not show it, the answer is `unknown`, and no rule speaks.
import {
  around,
  descendants,
  nameOf,
  receiverOf,
  resultsOf,
  type Call,
  type Node,
  type Variable,
} from './tree';
import { constructedBy, type Unit } from './unit';

/** `timer` runs by itself. `outside` is held by something that outlasts the listener's owner. `own` goes with that owner. */
export type Life = 'timer' | 'outside' | 'own' | 'unknown';

const words = (text: string): Set<string> => new Set(text.split(/\s+/));

export const RESUBSCRIBING =
  words(`switchMap mergeMap concatMap exhaustMap flatMap switchMapTo mergeMapTo asyncExpand
  combineLatestWith mergeWith concatWith zipWith`);
/** Operators that end only when their source does. */
const PASSING =
  words(`map filter where tap distinct distinctUntilChanged distinctUntilKeyChanged distinctUnique debounce debounceTime throttle throttleTime
  audit auditTime sample sampleTime delay skip skipWhile skipUntil startWith pairwise scan pluck mapTo withLatestFrom buffer bufferTime bufferCount observeOn
  share shareReplay shareValue finalize catchError handleError retry asyncMap expand cast whereType whereNotNull doOnData asObservable asBroadcastStream`);
const COMBINING = /^(?:combineLatest(?:\d|List)?|merge)$/;
/** Methods that by their name give changes for as long as someone listens. */
const WATCHING =
  /^(?:select|watch\w*|observe|snapshots|receiveBroadcastStream|\w+Changes|on[A-Z]\w*Changed?|on)$/;
/** Functions that fetch a service that someone else made. */
const LOCATORS = words('inject read watch of find get getIt locator sl require');
/** What Angular injects that belongs to the component, and ends with it. */
const OWN_SERVICES =
  /ActivatedRoute|ElementRef|Ref\b|Form(?:Builder|Group)|NgControl|NgForm|ControlContainer|DestroyRef|\bMat[A-Z]|\bCdk[A-Z]/;
/** Members that are a form's or an element's, or that give one last event. */
const SHORT_LIVED =
  /^(?:valueChanges|statusChanges|nativeElement|current)$|(?:[dD]estroy(?:ed)?|[cC]losed|[dD]isposed?)\$?$/;
const GLOBALS = words('window document process globalThis navigator');
const MAX_DEPTH = 8;
const ORDER: Life[] = ['timer', 'outside', 'unknown', 'own'];

export const isEndless = (life: Life): boolean => life === 'timer' || life === 'outside';
const longest = (lives: Life[]): Life => ORDER.find((life) => lives.includes(life)) ?? 'unknown';

/** The operators that a call applies, in order: those of a `pipe`, or the method itself. */
export function operatorsOf(call: Call): Node[] {
  return ['pipe', 'transform'].includes(nameOf(call)) ? call.args : [call];
}

/** The streams that an operator such as `switchMap` subscribes to. */
export function innerLife(unit: Unit, operator: Node, depth = 0): Life {
  if (operator.kind !== 'call' || !RESUBSCRIBING.has(nameOf(operator))) return 'own';
  const inners = operator.args.flatMap((arg) =>
    arg.kind === 'function' ? resultsOf(arg) : arg.kind === 'list' ? arg.children : arg,
  );
  const life = longest(inners.map((inner) => lifeOf(unit, inner, depth + 1)));
  return isEndless(life) ? life : 'own';
}

export function afterOperators(unit: Unit, source: Life, operators: Node[], depth = 0): Life {
  let life = source;
  for (const operator of operators) {
    const name = operator.kind === 'call' ? nameOf(operator) : '';
    // One that we do not know may well end the stream.
    if (RESUBSCRIBING.has(name))
      life = life === 'unknown' ? life : longest([life, innerLife(unit, operator, depth)]);
    else if (!PASSING.has(name)) life = 'unknown';
  }
  return life;
}

function isEndlessGenerator(unit: Unit, call: Call): boolean {
  const func = unit.functionOf(call.callee);
  if (!func?.modifiers.includes('*')) return false;
  return descendants(func).some(
    (each) =>
      each.kind === 'loop' &&
      /^(?:while\s*\(true\)|for\s*\([^;]*;\s*;)/.test(unit.textOf(each)) &&
      !/\b(?:break|return)\b/.test(unit.textOf(each)),
  );
}

export function lifeOf(unit: Unit, node: Node | undefined, depth = 0): Life {
  if (!node || depth > MAX_DEPTH) return 'unknown';
  if (node.kind !== 'call') return holderLife(unit, node, depth);
  const [name, receiver] = [nameOf(node), receiverOf(node)];
  const isFree = !receiver || /^(?:Rx|rx|rxjs|Stream|Observable)$/.test(nameOf(receiver));
  if (
    isFree &&
    ((name === 'interval' && !unit.isDart) ||
      (name === 'periodic' && receiver) ||
      (name === 'timer' && !unit.isDart && node.args.length > 1))
  )
    return 'timer';
  if (isFree && /^from(?:Event|EventTarget)$/.test(name))
    return isGlobal(unit, node.args[0]) ? 'outside' : 'unknown';
  if (isFree && COMBINING.test(name))
    return longest(
      node.args
        .flatMap((arg) => (arg.kind === 'list' ? arg.children : arg.kind === 'function' ? [] : arg))
        .map((arg) => lifeOf(unit, arg, depth + 1)),
    );
  if (isEndlessGenerator(unit, node)) return 'timer';
  if (!receiver) return 'unknown';
  if (name === 'pipe' && node.args[0] && nameOf(node.args[0]) === 'select')
    return afterOperators(unit, lifeOf(unit, receiver, depth + 1), node.args.slice(1), depth);
  if (name === 'pipe' || name === 'transform' || PASSING.has(name) || RESUBSCRIBING.has(name))
    return afterOperators(unit, lifeOf(unit, receiver, depth + 1), operatorsOf(node), depth);
  return WATCHING.test(name) && !(name === 'on' && !unit.isDart)
    ? holderLife(unit, receiver, depth + 1)
    : 'unknown';
}

/** `window`, `document.body` and the like. */
export function isGlobal(unit: Unit, node: Node | undefined): boolean {
  if (node?.kind === 'member')
    return (
      [
        'body',
        'documentElement',
        'document',
        'visualViewport',
        'stdin',
        'stdout',
        'serviceWorker',
      ].includes(node.name) && isGlobal(unit, node.object)
    );
  return node?.kind === 'name' && GLOBALS.has(node.name) && !unit.declarationOf(node);
}

/** Who holds the object that an expression such as `this.store.changes` names. */
export function holderLife(unit: Unit, node: Node, depth = 0): Life {
  if (depth > MAX_DEPTH) return 'unknown';
  const declaration = unit.declarationOf(node);
  if (declaration?.kind === 'variable') return variableLife(unit, declaration, depth + 1);
  if (declaration)
    return declaration.role === 'getter'
      ? longest(resultsOf(declaration).map((each) => lifeOf(unit, each, depth + 1)))
      : 'unknown';
  switch (node.kind) {
    case 'this':
      return 'own';
    case 'cascaded':
      return holderLife(unit, node.target, depth + 1);
    case 'member':
      return SHORT_LIVED.test(node.name)
        ? 'unknown'
        : node.name === 'props' && node.object.kind === 'this'
          ? 'outside'
          : holderLife(unit, node.object, depth);
    case 'name':
      if (!unit.isDart)
        return isGlobal(unit, node) || unit.isImported(node.name) ? 'outside' : 'unknown';
      // Any other name may be inherited.
      return node.name === 'widget' ||
        /^[A-Z]/.test(node.name) ||
        (around(node, 'class')?.supers.every((each) =>
          /^(?:State|Stateless\w+|ChangeNotifier)$/.test(each),
        ) &&
          !/^(?:context|ref|super)$/.test(node.name))
        ? 'outside'
        : 'unknown';
    case 'call': {
      const name = nameOf(node);
      if (name === 'inject' && /(?:Component|Directive)\b/.test(unit.textOf(node)))
        return 'unknown';
      if (name === 'inject' && OWN_SERVICES.test(unit.textOf(node))) return 'own';
      // In Dart, `Connectivity().onConnectivityChanged` is the platform's one stream.
      const isPlugin =
        unit.isDart &&
        constructedBy(unit, node) !== undefined &&
        /^on[A-Z]|Stream$/.test(nameOf(node.parent));
      return isPlugin || (LOCATORS.has(name) && (name !== 'get' || node.args.length === 0))
        ? 'outside'
        : 'unknown';
    }
    default:
      return 'unknown';
  }
}

function variableLife(unit: Unit, variable: Variable, depth: number): Life {
  const { role, modifiers, type, parent } = variable;
  const owner = around(variable, 'class');
  if (role === 'parameter') {
    const isProvided =
      type !== '' &&
      owner?.decorators.some((text) => /[pP]roviders:/.test(text) && text.includes(type));
    // A parent component may go together with its child.
    if (/(?:Component|Directive)\b/.test(type)) return 'unknown';
    if (
      OWN_SERVICES.test(type) ||
      isProvided ||
      modifiers.some((each) => /@(?:Self|Host)/.test(each))
    )
      return 'own';
    const {
      role: kind,
      name = '',
      parent: holder,
    } = parent?.kind === 'function' ? parent : { role: undefined, name: '', parent: undefined };
    const isComponent =
      !unit.isDart && /^(?:[A-Z]|use[A-Z])/.test(holder?.kind === 'variable' ? holder.name : name);
    // A method's parameter may be a socket that goes with its owner. Only its type can say that it is a stream.
    return kind === 'constructor' ||
      isComponent ||
      (kind === 'method' && /^(?:Stream|\w*Subject)</.test(type))
      ? 'outside'
      : 'unknown';
  }
  const isLasting = parent?.kind === 'file' || modifiers.includes('static');
  const values = unit.valuesOf(variable);
  const isGiven =
    unit.isDart &&
    role === 'field' &&
    owner?.children.some(
      (each) =>
        each.kind === 'function' &&
        each.parameters.some(
          (given) => given.name === variable.name && given.modifiers.includes('this'),
        ),
    );
  if (isGiven || (isLasting && values.length === 0)) return 'outside';
  const lives = values.slice(0, MAX_DEPTH).map((value): Life => {
    if (constructedBy(unit, value) !== undefined) return isLasting ? 'outside' : 'own';
    return value.kind === 'call' && LOCATORS.has(nameOf(value)) && !WATCHING.test(nameOf(value))
      ? holderLife(unit, value, depth)
      : lifeOf(unit, value, depth);
  });
  return lives.length > 0 && lives.every((life) => life === lives[0])
    ? (lives[0] as Life)
    : 'unknown';
}
