import assert from 'node:assert/strict';
import { summarize } from '../../src/editor/summary';

const RUNNING = { status: 'running', totals: { live: 600 } };
const ENDED = { status: 'ended', totals: { live: 5 } };
const GAP = { message: 'A worker was not watched.' };
const location = { file: '/app/view.ts', line: 3, column: 1 };
const PROVEN = { kind: 'stalled', certainty: 'proven', location };
const LIKELY = { kind: 'pile-up', certainty: 'likely', location };

const summaryOf = (parts) =>
  summarize({ programs: [], findings: [], gaps: [], problems: [], ...parts });

describe("the status bar's summary", () => {
  it('is absent before a run', () => {
    assert.equal(summaryOf({}), undefined);
  });

  it('says "no findings" only when there is no gap', () => {
    const texts = [
      { programs: [RUNNING, RUNNING, ENDED] },
      { programs: [ENDED], gaps: [GAP] },
      { gaps: [GAP] },
    ].map((parts) => summaryOf(parts).text);
    assert.deepEqual(texts, [
      '1,200 live · no findings',
      'ended · nothing found in what was seen, 1 gap',
      'not watched · 1 gap',
    ]);
  });

  it('says how certain the findings are', () => {
    const texts = [[PROVEN], [LIKELY, LIKELY], [PROVEN, LIKELY]].map(
      (findings) => summaryOf({ programs: [ENDED], findings, gaps: [GAP] }).text,
    );
    assert.deepEqual(texts, [
      'ended · 1 finding (proven), 1 gap',
      'ended · 2 findings (likely), 1 gap',
      'ended · 2 findings (1 proven, 1 likely), 1 gap',
    ]);
  });

  it('lists the first findings and gaps, and counts the rest', () => {
    const gaps = Array(7).fill(GAP);
    const { details } = summaryOf({ programs: [ENDED], findings: [LIKELY], gaps });
    assert.deepEqual(details.split('\n').slice(1), [
      'pile-up (likely) at view.ts:3',
      ...Array(5).fill('Not seen: A worker was not watched.'),
      'And 2 more, in the Streamscope sidebar',
    ]);
  });
});
