import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Budget } from '../../instrumentation/protocol/budget';

function budgetOf(capacity, refill) {
  const time = { now: 0 };
  return { time, budget: new Budget({ capacity, refill, clock: () => time.now }) };
}

describe('a budget', () => {
  it('refuses once it is spent, and allows again as time passes', () => {
    const { time, budget } = budgetOf(2, 0.5);
    assert.deepEqual([budget.take(), budget.take(), budget.take()], [true, true, false]);
    time.now = 2;
    assert.deepEqual([budget.take(), budget.take()], [true, false]);
  });

  it('pays off a debt before it allows anything', () => {
    const { time, budget } = budgetOf(10, 1);
    budget.spend(15);
    time.now = 5;
    assert.equal(budget.take(), false);
    time.now = 6;
    assert.equal(budget.take(), true);
  });

  it('never allows more than its capacity at once, however long it has rested', () => {
    const rests = fc.array(fc.nat(1000), { minLength: 1 });
    const property = fc.property(rests, (waits) => {
      const { time, budget } = budgetOf(20, 3);
      for (const wait of waits) {
        time.now += wait;
        let taken = 0;
        while (budget.take()) taken++;
        assert.ok(taken <= 20);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});
