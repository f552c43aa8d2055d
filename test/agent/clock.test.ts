import assert from 'node:assert/strict';
import { EMITTERS } from '../../instrumentation/catalogue/node';
import { Probe } from '../../instrumentation/agent/probe/probe';

describe("the program's clock", () => {
  it('is sent at a thorough flush, however lately it was sent before', () => {
    let time = 1;
    const sent: number[] = [];
    const send = (line: string) => sent.push(JSON.parse(line).time);
    const transport = { isOpen: true, catchUp: () => true, send, fail: assert.fail };
    const probe = new Probe({ now: () => time, stack: () => [] }, transport);
    probe.streams.touch(transport, { api: EMITTERS, read: () => ({ type: 'Source' }) });
    probe.flush();
    time = 50;
    probe.flush();
    time = 60;
    probe.flush({ thorough: true });
    assert.deepEqual(sent, [1, 60]);
  });
});
