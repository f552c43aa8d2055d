// Looks at the program's objects without running any of its code: no getter is called.

export type AnyFunction = (...args: never[]) => unknown;

const { toString } = Function.prototype;

export function isObject(value: unknown): value is object {
  return Object(value) === value;
}

/** A function's text as it runs, whatever the program has done to `toString` since. */
export function textOf(code: object): string {
  return toString.call(code);
}

/** The object, and then each of its prototypes. */
export function holdersOf(object: object): object[] {
  const holders: object[] = [];
  let holder: object | null = object;
  while (holder) {
    holders.push(holder);
    holder = Object.getPrototypeOf(holder) as object | null;
  }
  return holders;
}

/** The object or prototype whose own property the key is. */
export function holderOf(object: object, key: PropertyKey): object | undefined {
  return holdersOf(object).find((each) => Object.hasOwn(each, key));
}

export function ownValue(object: object, key: PropertyKey): unknown {
  return Object.getOwnPropertyDescriptor(object, key)?.value;
}

/** The functions under a key, on the object and its prototypes. */
export function methodsOf(object: object, key: PropertyKey): AnyFunction[] {
  return holdersOf(object)
    .map((holder) => ownValue(holder, key))
    .filter((value): value is AnyFunction => typeof value === 'function');
}

/** Its class, then those that it inherits from. */
export function classNamesOf(object: object): string[] {
  return methodsOf(object, 'constructor')
    .map((constructor) => ownValue(constructor, 'name'))
    .filter((name) => typeof name === 'string');
}

export function typeNameOf(object: object): string {
  return classNamesOf(object).find(Boolean) ?? 'Object';
}

/** The key of a method that the catalogue names as it is written in a class, such as `[Symbol.dispose]`. */
export function keyOf(method: string): PropertyKey {
  const wellKnown = /^\[Symbol\.(\w+)\]$/.exec(method)?.[1];
  if (!wellKnown) return method;
  return (ownValue(Symbol, wellKnown) as symbol | undefined) ?? Symbol.for(`Symbol.${wellKnown}`);
}
