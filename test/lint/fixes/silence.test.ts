import assert from 'node:assert/strict';
import { offersAt } from '../../../src/lint/fixes';
import { silencedKinds } from '../../../src/source/silence';

const LEAK = `import { interval } from 'rxjs';
export class Clock {
  constructor() { interval(1).subscribe(); }
  dispose() {}
}`;

describe('silencing a finding that lint also sees', () => {
  it("names the finding's kind and the rule, and counts only once it has a reason", () => {
    const comment = offersAt('clock.js', LEAK, 3, 'outlived-owner').silence.text.trim();
    const kindsUnder = (text: string) => silencedKinds([text, 'subscribe();'], 2);
    assert.equal(kindsUnder(`${comment} `), undefined);
    assert.deepEqual(kindsUnder(`${comment} wanted`), [
      'outlived-owner',
      'uncancelled-subscription',
    ]);
  });
});
