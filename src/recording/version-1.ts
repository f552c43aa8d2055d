// Brings the lines of a version 1 recording up to version 2.

/** A reviver for `JSON.parse`. Version 1 named an API `library`, and knew one kind of owner. */
export function upgradeVersion1(key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (key === 'owner') return { kind: 'disposable', ...value };
  if ('places' in value) return { ...value, sites: value.places };
  if (!('library' in value)) return value;
  const { library, ...rest } = value;
  return { ...rest, api: library };
}
