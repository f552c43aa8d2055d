import assert from 'node:assert/strict';
import { jsonReport } from '../../src/report/json';
import { markdownReport } from '../../src/report/markdown';
import { textReport } from '../../src/report/text';
import { Session } from '../../src/session/session';
import { MadeUpRun } from '../findings/batches';

function play(session: Session, run: MadeUpRun, program = 1, problem?: string) {
  for (const event of run.events) session.apply({ ...event, program } as typeof event);
  session.apply({ type: 'end', program, problem });
  return session;
}

const messagesOf = (session: Session) => session.gaps().map(({ message }) => message);
const gapsOf = (run: MadeUpRun, problem?: string) =>
  messagesOf(play(new Session(), run, 1, problem));

function sound() {
  const run = new MadeUpRun();
  run.subscribe(run.stream({ site: run.site(1) }), { site: run.site(5) });
  return run;
}

function stalling() {
  const run = new MadeUpRun();
  run.subscribe(run.stream(), { site: run.site(5, { use: 'awaited' }), waits: 'done' });
  return run.exit('drained');
}

describe('gaps', () => {
  it('are none for a sound small program', () => {
    assert.deepEqual(gapsOf(sound().exit('drained')), []);
  });

  it('tell of lost records, and of a watch that ended early', () => {
    assert.match(gapsOf(sound().send({ dropped: 3 })).join(), /lost 3 records/);
    assert.match(gapsOf(sound(), 'The probe failed.').join(), /The probe failed\. What the/);
  });

  it('tell of subscriptions that were only counted, once the program has ended', () => {
    const run = sound();
    const [tally] = run.program.tallies.values();
    run.send({ tallies: [{ ...tally, unlisted: 7 }] });
    assert.deepEqual(run.gaps(), []);
    assert.match(gapsOf(run).join(), /7 subscriptions counted but not yet judged/);
  });

  it('are replaced and closed by their key', () => {
    const run = sound().send({ gaps: [{ key: 'a', message: 'One.' }] });
    assert.deepEqual(gapsOf(run.send({ gaps: [{ key: 'a', message: 'Two.' }] })), ['Two.']);
    assert.deepEqual(gapsOf(run.send({ gaps: [{ key: 'a', message: '' }] })), []);
  });

  it('say so when there are more than 100', () => {
    const gaps = Array.from({ length: 150 }, (_, at) => ({ key: `${at}`, message: `No. ${at}.` }));
    const ofRun = new Session();
    for (const { message } of gaps) ofRun.addGap(message);
    for (const messages of [gapsOf(sound().send({ gaps })), messagesOf(ofRun)]) {
      assert.equal(messages.length, 101);
      assert.match(messages.at(-1), /more gaps than are listed/);
    }
  });

  it('tell of a crowd with more than 64 sources', () => {
    const withSources = (count: number) => {
      const run = new MadeUpRun();
      const merged = run.stream();
      for (let index = 1; index < count; index++) run.subscribe(run.stream(), { feeds: merged });
      for (let index = 0; index < 20; index++) run.subscribe(merged, { site: run.site(5) });
      return gapsOf(run);
    };
    assert.deepEqual(withSources(64), []);
    assert.match(withSources(65).join(), /over 64 sources/);
  });

  it('outlast their program when it is archived, as its findings and totals do', () => {
    const session = play(new Session(), stalling().send({ dropped: 1 }));
    for (let program = 2; program <= 120; program++) play(session, stalling(), program);
    assert.equal(session.model.programs.size, 50);
    assert.match(messagesOf(session).join(), /lost 1 record/);
    assert.deepEqual([session.findings()[0].count, session.totals().listened], [120, 120]);
  });
});

describe('each format of report', () => {
  function reportsOf(run: MadeUpRun) {
    const session = play(new Session(), run);
    const results = { findings: session.findings(), gaps: session.gaps(), scope: 'one program' };
    return {
      text: textReport(results, false),
      markdown: markdownReport(results.findings, results.gaps),
      json: JSON.parse(jsonReport(results)),
    };
  }

  it('gives the certainty of a finding', () => {
    const { text, markdown, json } = reportsOf(stalling());
    assert.match(text, /certainty: proven/);
    assert.match(markdown, /\*\*Certainty:\*\* proven/);
    assert.deepEqual([json.findings[0].certainty, json.gaps], ['proven', []]);
  });

  it('lists a gap with its line, and never says a bare "no findings" beside one', () => {
    const gaps = [{ key: 'a', message: 'A worker was not watched.', site: 5 }];
    const { text, markdown, json } = reportsOf(sound().send({ gaps }));
    for (const report of [text, markdown]) {
      assert.match(report, /A worker was not watched\. \(.*main\.js\\?:5/);
      assert.doesNotMatch(report, /no findings/);
    }
    assert.equal(json.gaps[0].location.line, 5);
    assert.match(reportsOf(sound()).text, /no findings/);
  });
});
