import assert from 'node:assert/strict';
import { Session } from '../../src/session/session';

describe("the inspector's commands, such as Look inside", () => {
  it('are offered only for a program that can take them', () => {
    const session = new Session();
    session.intake.open({ runtime: 'dart', name: 'main.dart' });
    session.intake.open({ runtime: 'node', name: 'main.js' }, () => undefined);
    assert.deepEqual(session.snapshot().takingCommands, [2]);
  });
});
