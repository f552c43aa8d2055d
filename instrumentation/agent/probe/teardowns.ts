import { FINAL_TEARDOWNS, REOPENING_METHODS } from '../../protocol/teardown-names';

const FINAL: readonly (string | symbol)[] = [
  ...FINAL_TEARDOWNS,
  Symbol.dispose ?? Symbol.for('Symbol.dispose'),
  Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose'),
];

/** Matches source text that may define a teardown, or inherit one. */
export const MAY_HAVE_TEARDOWN =
  /[dD]ispose|[dD]estroy|\bclose\b|componentWillUnmount|disconnectedCallback|\bextends\b/;

type Method = (...args: never[]) => unknown;

export interface Teardown {
  readonly name: string;
  readonly methods: Method[];
}

/** The functions under a key, on the object and its prototypes. No getter is called. */
function methodsOf(object: object, key: string | symbol): Method[] {
  const methods: Method[] = [];
  for (
    let holder: object | null = object;
    holder;
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    const value: unknown = Object.getOwnPropertyDescriptor(holder, key)?.value;
    if (typeof value === 'function') methods.push(value as Method);
  }
  return methods;
}

/** The methods whose call means that a subscription made by `owner` should be over. */
export function teardownsOf(owner: object, madeInConstructor: boolean): Teardown[] {
  const named = (key: string | symbol): Teardown => ({
    name: typeof key === 'symbol' ? `[${key.description?.replace('nodejs.', 'Symbol.')}]` : key,
    methods: methodsOf(owner, key),
  });
  const final = FINAL.map(named).filter(({ methods }) => methods.length > 0);
  if (final.length > 0) return final;
  if (madeInConstructor && REOPENING_METHODS.some((key) => methodsOf(owner, key).length > 0))
    return [];
  return [named('close')].filter(({ methods }) => methods.length > 0);
}

/** Its class, then those that it inherits from. */
export function classNamesOf(object: object): string[] {
  return methodsOf(object, 'constructor')
    .map((constructor): unknown => Object.getOwnPropertyDescriptor(constructor, 'name')?.value)
    .filter((name) => typeof name === 'string');
}

export function typeNameOf(object: object): string {
  return classNamesOf(object).find(Boolean) ?? 'Object';
}
