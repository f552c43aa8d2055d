import assert from 'node:assert/strict';
import { Lines, shows, watchProgram } from '../support/live-program';

describe('the graph of a running program', () => {
  it('keeps an inner stream that has ended, so that the layout holds still', async () => {
    const lines = new Lines();
    lines.add("const { Subject, switchMap } = require('rxjs');");
    lines.add('const queries = new Subject(), reply = new Subject();');
    lines.add('queries.pipe(switchMap(() => reply)).subscribe();');
    lines.add('plays.push(() => queries.next() ?? 0, () => reply.complete() ?? 0);');
    const program = await watchProgram(lines.text);
    const stateOfReply = () => program.view().nodes.find(({ title }) => title === 'reply')?.state;
    try {
      await program.play(0);
      await shows(stateOfReply, 'active');
      const edges = program.edges();
      await program.play(1);
      await shows(stateOfReply, 'done');
      assert.deepEqual(program.edges(), edges);
    } finally {
      program.stop();
    }
  });
});
