import assert from 'node:assert/strict';
import { changesOfBehaviour, compare, describeFailure } from '../support/sound-programs/compare';
import { generate } from '../support/sound-programs/generate';

/** `npm run bench -- sound` runs many more. */
const SEEDS = [15, 20, 31, 112, 124];

describe('generated sound programs', () => {
  for (const seed of SEEDS) {
    it(`seed ${seed} runs the same when watched, and has no finding`, async () => {
      const program = generate(seed);
      const { faults } = await compare(program);
      assert.ok(faults.length === 0, describeFailure(program, faults));
    });
  }

  it('are the same for the same seed', () => {
    assert.deepEqual(generate(7), generate(7));
    assert.notDeepEqual(generate(7).files, generate(8).files);
  });

  it("are compared by exit and by both outputs, without the command's own lines", () => {
    const plain = { code: 0, signal: null, stdout: 'one\n', stderr: 'two\n' };
    const changesOf = (change: object) => changesOfBehaviour(plain, { ...plain, ...change }).join();
    assert.equal(changesOf({ stderr: 'two\nstreamscope: no findings\n' }), '');
    assert.match(changesOf({ code: null, signal: 'SIGTERM' }), /^The exit differs/);
    assert.match(changesOf({ stdout: 'one\nmore\n' }), /^Stdout differs at line 2/);
    assert.match(changesOf({ stderr: 'a warning\ntwo\n' }), /^Stderr differs at line 1/);
  });
});
