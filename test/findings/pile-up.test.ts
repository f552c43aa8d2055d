import assert from 'node:assert/strict';
import type { SubscriptionRecord } from '../../instrumentation/protocol/telemetry';
import type { ResolvedSite } from '../../src/model/events';
import { MadeUpRun } from './batches';

const FOUND = ['pile-up 5'];

/** `count` times from 0 to `span`, at `moments` even steps. */
function spread(count: number, span: number, moments = count) {
  const step = span / (moments - 1);
  return Array.from({ length: count }, (_, index) => Math.min(index, moments - 1) * step);
}

function grow(times: number[], fields: Partial<SubscriptionRecord> = {}, run = new MadeUpRun()) {
  const bus = run.stream({ site: run.site(1, { variable: 'bus' }) });
  const site = run.site(5);
  const ids = times.map((time) => run.at(time).subscribe(bus, { site, ...fields }));
  return { run, bus, ids };
}

const verdictsOf = (times: number[]) => grow(times).run.verdicts();

describe('a pile-up, on made-up batches', () => {
  it('takes 20 subscriptions', () => {
    assert.deepEqual(verdictsOf(spread(19, 1900)), []);
    assert.deepEqual(verdictsOf(spread(20, 1900)), FOUND);
  });

  it('takes five moments', () => {
    assert.deepEqual(verdictsOf(spread(20, 1200, 4)), []);
    assert.deepEqual(verdictsOf(spread(20, 1200, 5)), FOUND);
  });

  it('counts a moment only 50 ms after the last', () => {
    const rest = Array(16).fill(1000);
    assert.deepEqual(verdictsOf([0, 49, 500, 700, ...rest]), []);
    assert.deepEqual(verdictsOf([0, 50, 500, 700, ...rest]), FOUND);
  });

  it('takes 600 ms of growth', () => {
    assert.deepEqual(verdictsOf(spread(20, 599, 5)), []);
    assert.deepEqual(verdictsOf(spread(20, 600, 5)), FOUND);
  });

  it('is a start-up once it has rested for 70% of its growth', () => {
    const { run } = grow(spread(20, 1000, 5));
    assert.deepEqual(run.at(1700).verdicts(), FOUND);
    assert.deepEqual(run.at(1701).verdicts(), []);
  });

  it('stays for good after 5 s of growth', () => {
    const afterAnHour = (span: number) =>
      grow(spread(20, span, 5))
        .run.at(3_600_000)
        .verdicts();
    assert.deepEqual(afterAnHour(4999), []);
    assert.deepEqual(afterAnHour(5000), FOUND);
  });

  for (const [life, overdue] of [
    [400, 800],
    [10, 150],
  ]) {
    it(`counts only those that are ${overdue} ms old, where another ended after ${life} ms`, () => {
      const { run, bus } = grow([]);
      const ended = run.subscribe(bus, { site: 5 });
      run.at(life).end(ended);
      for (const time of spread(20, 1900)) run.at(1000 + time).subscribe(bus, { site: 5 });
      assert.deepEqual(run.at(2900 + overdue - 1).verdicts(), []);
      assert.deepEqual(run.at(2900 + overdue).verdicts(), FOUND);
    });
  }

  it('takes garbage for an end only where ends can go unseen', () => {
    const verdictsIn = (api: string) => {
      const { run, ids } = grow(spread(21, 2000), {}, new MadeUpRun(api));
      return run.end(ids[0], 'collected').verdicts();
    };
    assert.deepEqual([verdictsIn('dart'), verdictsIn('streamscope')], [[], FOUND]);
  });

  it('is not on a closed source, nor of subscriptions that are being cancelled', () => {
    const { run, bus } = grow(spread(20, 1900));
    assert.deepEqual(run.changeStream(bus, { closed: true }).verdicts(), []);
    assert.deepEqual(grow(spread(20, 1900), { state: 'cancelling' }).run.verdicts(), []);
  });

  it('is only likely, and speaks in the words of an API that only the program describes', () => {
    const run = new MadeUpRun('mail');
    const advice = { release: 'Hand the key to leave()' };
    run.send({ apis: [{ id: 'mail', noun: 'mailbox', traits: ['from-the-future'], advice }] });
    const [finding] = grow(spread(20, 1900), {}, run).run.findings();
    assert.equal(finding.certainty, 'likely');
    assert.match(finding.summary, /^20 mailbox\w* made here are still live on 'bus'/);
    assert.match(finding.advice, /^Hand the key to leave\(\) when its work is over/);
  });

  it('is a gap when its line is unknown', () => {
    const { run } = grow(spread(20, 1900), { site: 0 });
    const [gap, ...others] = run.gaps();
    assert.deepEqual([run.verdicts(), others, gap.location.line], [[], [], 1]);
    assert.match(gap.message, /20 subscriptions are still live on 'bus'.* line is not known/);
    assert.deepEqual(grow(spread(19, 1900), { site: 0 }).run.gaps(), []);
  });

  it('is a gap when its line is only a guess, until one stack confirms it', () => {
    const { run, bus } = grow(spread(20, 1900), { guessed: true });
    assert.deepEqual([run.verdicts(), run.gaps().map(({ location }) => location.line)], [[], [5]]);
    run.subscribe(bus, { site: 5 });
    assert.deepEqual([run.verdicts(), run.gaps()], [FOUND, []]);
  });

  describe('inside mergeMap', () => {
    function flatten(depths: number[], source: object) {
      const run = new MadeUpRun('rxjs');
      const stream = run.stream({ type: 'Feed', ...source });
      const inputs = [stream, stream].map((id) => ({ stream: id, stages: [] }));
      const id = run.subscribe(stream, { site: run.site(5), inputs });
      for (const [index, depth] of depths.entries()) {
        const reading = {
          name: 'mergeMap',
          site: 0,
          depth,
          reason: 'inner-subscriptions',
        } as const;
        run.at(index * 200).change(id, { buffers: [reading] });
      }
      return run.verdicts();
    }

    it('takes 20 inner subscriptions', () => {
      assert.deepEqual(flatten([2, 5, 10, 15, 19], { multicast: true }), []);
      assert.deepEqual(flatten([2, 5, 10, 15, 20], { multicast: true }), FOUND);
    });

    it('takes a multicast source or a timer, whatever its class is called', () => {
      assert.deepEqual(flatten([2, 5, 10, 15, 20], { type: 'SubjectLine' }), []);
      assert.deepEqual(flatten([2, 5, 10, 15, 20], { timer: true }), FOUND);
    });
  });

  describe('of timers', () => {
    const SINGLE = { handle: { keptIn: 'single', name: 'heartbeat' } } as const;
    const FIELD = { handle: { keptIn: 'field', name: 'timer', className: 'Link' } } as const;
    const lost = (isUnconditional: boolean) =>
      ({ handle: { keptIn: 'nothing', isUnconditional } }) as const;

    function start(
      times: number[],
      site: Partial<ResolvedSite>,
      { api = 'interval', ownerOf = (_index: number) => undefined } = {},
    ) {
      const run = new MadeUpRun(api);
      const clock = run.stream({ type: 'setInterval', timer: true, site: run.site(5, site) });
      for (const [index, time] of times.entries()) {
        run.at(time).subscribe(clock, { site: 5, owner: ownerOf(index) });
      }
      return run;
    }

    it('is proven by three that went into one variable, once the last is 450 ms old', () => {
      const run = start([0, 50, 100], SINGLE);
      assert.deepEqual(run.at(549).verdicts(), []);
      const [{ certainty, summary, count }] = run.at(550).findings();
      assert.deepEqual([certainty, count], ['proven', 3]);
      assert.match(summary, /^3 intervals made here are still live, and 'heartbeat' holds only/);
    });

    it('is not a fixed number that one loop starts, nor a module that is loaded again', () => {
      assert.deepEqual(start([0, 1, 2, 3, 50, 99], SINGLE).at(9000).verdicts(), []);
      const reloaded = start([0, 100, 200], { ...SINGLE, topLevel: true });
      assert.deepEqual(reloaded.at(9000).verdicts(), []);
    });

    it("takes a field for one variable only within one owner of the field's class", () => {
      const verdictsWith = (ownerOf) => start([0, 100, 200], FIELD, { ownerOf }).at(900).verdicts();
      const owner = (id: number, name: string) => ({ id, name, kind: 'disposable' });
      assert.deepEqual(
        verdictsWith(() => owner(1, 'Link')),
        FOUND,
      );
      assert.deepEqual(
        verdictsWith((index) => owner(index, 'Link')),
        [],
      );
      assert.deepEqual(
        verdictsWith(() => owner(1, 'Server')),
        [],
      );
      assert.deepEqual(
        verdictsWith(() => undefined),
        [],
      );
    });

    it('is not one for each client, whose handle is kept', () => {
      const run = start(spread(100, 9900), { use: 'kept' });
      assert.deepEqual([run.verdicts(), run.gaps()], [[], []]);
    });

    it('is likely where 20 intervals that nothing can clear keep coming', () => {
      assert.deepEqual(start(spread(19, 1900), lost(false)).verdicts(), []);
      const [{ certainty, summary }] = start(spread(20, 1900), lost(false)).findings();
      assert.equal(certainty, 'likely');
      assert.equal(summary, '20 intervals made here are still live, and none was ever cancelled.');
    });

    it('is not a chain that can stop by itself', () => {
      const chains = (site) => start(spread(20, 1900), site, { api: 'timer-chain' }).verdicts();
      assert.deepEqual([chains(lost(false)), chains(lost(true))], [[], FOUND]);
    });
  });
});
