import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { dart } from '../../../scripts/tools.mjs';
import { workspace } from '../../support/workspace';
import { STAGE_NAMES } from './oracle/play.cjs';

const action = (name, n) => fc.record({ do: fc.constant(name), n });
const listener = fc.nat(1);
const listen = fc.record({
  do: fc.constant('listen'),
  n: listener,
  errors: fc.constantFrom('handle', 'handle', 'handleAndCancel', 'ignore', 'ignoreAndCancel'),
  reaction: fc.constantFrom('none', 'none', 'cancel', 'pause', 'blink'),
});
const anyAction = fc.oneof(
  { weight: 10, arbitrary: action('add', fc.integer({ min: 1, max: 6 })) },
  { weight: 4, arbitrary: listen },
  { weight: 3, arbitrary: action('resume', listener) },
  { weight: 2, arbitrary: action('pause', listener) },
  action('addError', fc.nat(9)),
  action('cancel', listener),
  action('close', fc.constant(0)),
);
const scenario = fc.record({
  broadcast: fc.boolean(),
  sync: fc.boolean(),
  stages: fc.array(fc.constantFrom(...STAGE_NAMES), { maxLength: 3 }),
  steps: fc.array(fc.array(anyAction, { minLength: 1, maxLength: 4 }), {
    minLength: 3,
    maxLength: 8,
  }),
});

describe('the stream library, beside real dart:async', () => {
  it('gives every party the same events, in the same order, for random scenarios', () => {
    const scenarios = fc.sample(scenario, {
      seed: 26686,
      numRuns: Number(process.env.SCENARIOS ?? 4000),
      unbiased: true,
    });
    const file = join(workspace({ 'scenarios.json': JSON.stringify(scenarios) }), 'scenarios.json');
    const play = (command, script) =>
      JSON.parse(
        execFileSync(command, [join(__dirname, 'oracle', script), file], {
          encoding: 'utf8',
          maxBuffer: 1 << 28,
        }),
      );
    const expected = play(dart(), 'play.dart');
    const actual = play(process.execPath, 'play.cjs');

    assert.equal(expected.length, scenarios.length);
    const differences = scenarios
      .flatMap((each, index) => {
        const step = expected[index].findIndex(
          (result, at) => !isDeepStrictEqual(result, actual[index][at]),
        );
        return step < 0
          ? []
          : [
              JSON.stringify({
                ...each,
                steps: each.steps.slice(0, step + 1),
                dart: expected[index][step],
                ours: actual[index][step],
              }),
            ];
      })
      .sort((a, b) => a.length - b.length);
    assert.equal(
      differences.length,
      0,
      `${differences.length} differ. The shortest:\n${differences.slice(0, 6).join('\n')}`,
    );
  });
});
