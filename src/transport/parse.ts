import * as v from 'valibot';

/** Outside data that is not what it should be. The message never quotes it, since it may hold anything. */
export class Malformed extends Error {}

/** `upgrade` brings data of an older format up to the schema's, before it is checked. */
export function parseLine<S extends v.GenericSchema>(
  schema: S,
  line: string,
  upgrade?: (key: string, value: unknown) => unknown,
): v.InferOutput<S> {
  let data: unknown;
  try {
    data = JSON.parse(line, upgrade);
  } catch {
    throw new Malformed('a line that is not JSON');
  }
  const result = v.safeParse(schema, data, { abortEarly: true });
  if (result.success) return result.output;
  throw new Malformed(`a message whose '${v.getDotPath(result.issues[0]) ?? 'type'}' is not valid`);
}
