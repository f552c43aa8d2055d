import * as v from 'valibot';

/** Outside data that is not what it should be. The message never quotes it, since it may hold anything. */
export class Malformed extends Error {}

export function parseLine<S extends v.GenericSchema>(schema: S, line: string): v.InferOutput<S> {
  let data: unknown;
  try {
    data = JSON.parse(line);
  } catch {
    throw new Malformed('a line that is not JSON');
  }
  const result = v.safeParse(schema, data, { abortEarly: true });
  if (result.success) return result.output;
  throw new Malformed(`a message whose '${v.getDotPath(result.issues[0]) ?? 'type'}' is not valid`);
}
