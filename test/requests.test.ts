import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Requests } from '../src/requests';

describe('requests', () => {
  it('each get their own first reply, in whatever order the replies come', () => {
    const orders = fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 });
    const property = fc.asyncProperty(orders, async (order) => {
      const requests = new Requests<number>();
      const ids: number[] = [];
      const replies = order.map(() => requests.send((id) => ids.push(id)));
      for (const index of order) {
        requests.resolve(ids[index], index);
        requests.resolve(ids[index], -1);
      }
      assert.deepEqual(await Promise.all(replies), [0, 1, 2, 3, 4, 5]);
    });
    return fc.assert(property, { seed: 12 });
  });

  it('fail when they cannot be sent, and when the channel closes', async () => {
    const requests = new Requests();
    const unsent = requests.send(() => assert.fail('not sent'));
    const open = requests.send(() => undefined);
    requests.rejectAll(new Error('closed'));
    await assert.rejects(unsent, /not sent/);
    await assert.rejects(open, /closed/);
  });
});
