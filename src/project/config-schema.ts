// What streamscope.config.json may hold. Its JSON schema is generated from this.
import * as v from 'valibot';
import { GUESSES } from '../lint/guesses';
import { RULES } from '../lint/rules';
import { acquireOf, CALL_PATTERN, METHOD_NAME, releaseOf } from './call-patterns';

/** An object whose mistakes are told by the keys that it knows. */
function objectOf<Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  const known = Object.keys(entries).filter((key) => key !== '$schema');
  return v.strictObject(entries, ({ expected }) => {
    if (expected === 'never') return `The known keys are ${known.join(', ')}.`;
    return expected === 'Object' ? 'It must be an object.' : 'It is missing.';
  });
}

function described<Schema extends v.GenericSchema>(
  description: string,
  schema: Schema,
): v.GenericSchema<v.InferInput<Schema>, v.InferOutput<Schema>> {
  return v.pipe(schema, v.description(description));
}

function oneOrMore(item: v.GenericSchema<string>): v.GenericSchema<string | string[]> {
  const list = v.pipe(v.array(item), v.minLength(1, 'It must not be empty.'));
  return v.union([item, list], 'It must be a string, or a list of strings.');
}

/** These texts go into messages and recordings, so they are short. */
const MAX_TEXT_LENGTH = 200;

const text = v.pipe(
  v.string('It must be a string.'),
  v.minLength(1, 'It must not be empty.'),
  v.maxLength(MAX_TEXT_LENGTH, `It must not be longer than ${MAX_TEXT_LENGTH} characters.`),
);

const methodName = v.pipe(text, v.regex(METHOD_NAME, 'It must be a name, without parentheses.'));

const acquire = v.pipe(
  text,
  v.regex(CALL_PATTERN, "Write it as a call, such as 'bus.join(topic, handler)'."),
);

const release = v.pipe(
  text,
  v.regex(CALL_PATTERN, "Write it as a call, such as 'bus.leave(handler)' or 'handle.stop()'."),
  v.check(
    (pattern) => releaseOf(pattern) !== undefined,
    "A function must be told what to release: name one argument 'handle' or 'handler'.",
  ),
);

const apiFields = objectOf({
  name: described('A name for the API, unique in this file.', text),
  acquire: described(
    "The calls that start delivery, such as 'bus.join(topic, handler)'. " +
      "'handler' marks the argument that gets the events, and 'topic' the one that chooses them.",
    oneOrMore(acquire),
  ),
  release: described(
    "The calls that end it, such as 'bus.leave(topic, handler)', 'bus.leave(handle)', " +
      "'handle.stop()', 'handle()' or 'bus.clear()'. 'handle' is what the acquiring call returned.",
    oneOrMore(release),
  ),
  noun: v.optional(described('What messages call one of them.', text), 'subscription'),
  advice: v.optional(described('How to release one. A message adds when or where.', text)),
  language: v.optional(
    described(
      "'javascript' covers TypeScript too.",
      v.picklist(['javascript', 'dart'], "It must be 'javascript' or 'dart'."),
    ),
    'javascript',
  ),
});

export type ApiSetting = v.InferOutput<typeof apiFields>;

function hasEachHandler(api: ApiSetting): boolean {
  const releases = [api.release].flat().map(releaseOf);
  if (!releases.some((each) => each?.by === 'same-handler')) return true;
  return [api.acquire].flat().every((pattern) => acquireOf(pattern).handler !== undefined);
}

const api = v.pipe(
  apiFields,
  v.check(hasEachHandler, "It is released by its handler, so 'acquire' must name a 'handler'."),
);

const lifetimeFields = objectOf({
  name: described('A name for this kind of lifetime, unique in this file.', text),
  teardown: v.optional(
    described('An object lives until one of these methods is called on it.', oneOrMore(methodName)),
  ),
  callbackOf: v.optional(
    described(
      'A callback of one of these functions lives until the function that it returned is called.',
      oneOrMore(methodName),
    ),
  ),
  ended: v.optional(described("Follows its name in a message, such as 'was closed'.", text)),
});

export type LifetimeSetting = v.InferOutput<typeof lifetimeFields>;

const lifetime = v.pipe(
  lifetimeFields,
  v.check(
    ({ teardown, callbackOf }) => (teardown === undefined) !== (callbackOf === undefined),
    "Give it either 'teardown' or 'callbackOf'.",
  ),
);

function namedList<Input, Output extends { name: string }>(
  item: v.GenericSchema<Input, Output>,
): v.GenericSchema<Input[], Output[]> {
  return v.pipe(
    v.array(item, 'It must be a list.'),
    v.checkItems(
      ({ name }, index, all) => all.findIndex((other) => other.name === name) === index,
      'An earlier entry has the same name.',
    ),
  );
}

const level = v.picklist(
  ['off', 'warn', 'warning', 'error'],
  "It must be 'off', 'warning' or 'error'.",
);

const rules = v.strictObject(
  Object.fromEntries(
    Object.entries(RULES).map(([name, { description }]) => [
      name,
      v.optional(described(description, level)),
    ]),
  ),
  ({ expected }) => (expected === 'never' ? 'There is no such rule.' : 'It must be an object.'),
);

function isPattern(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const pattern = v.pipe(
  v.string('It must be a string.'),
  v.check(isPattern, 'It must be a regular expression.'),
);

const guesses = objectOf(
  Object.fromEntries(
    Object.entries(GUESSES).map(([name, guess]) => [
      name,
      v.optional(described(`${guess.description} The default is ${guess.pattern.source}`, pattern)),
    ]),
  ),
);

export const configSchema = objectOf({
  $schema: v.optional(v.string('It must be a string.')),
  rules: v.optional(described('The level of each lint rule.', rules), {}),
  hints: v.optional(
    described(
      'Whether lint also reports a missing release whose harm the project does not show.',
      v.boolean('It must be true or false.'),
    ),
    true,
  ),
  ignore: v.optional(
    described(
      'What lint passes over, in the syntax of .gitignore.',
      v.array(v.string('It must be a string.'), 'It must be a list.'),
    ),
    [],
  ),
  guesses: v.optional(
    described('What lint takes a name to mean, where it cannot see more.', guesses),
    {},
  ),
  apis: v.optional(
    described('Your own APIs that deliver until they are released.', namedList(api)),
    [],
  ),
  lifetimes: v.optional(
    described('Your own things that end, and should release what they hold.', namedList(lifetime)),
    [],
  ),
});

export type Settings = v.InferOutput<typeof configSchema>;
