import { spawn } from 'node:child_process';
import { join } from 'node:path';

/**
 * What a guard is told, one to a line: first where the VM is, and then each breakpoint that we set
 * in it.
 */
export type GuardNote =
  { infoFile: string } | { uri: string } | { isolateId: string; breakpointId: string };

/**
 * A VM keeps its breakpoints and its pauses when its client dies. So a small process waits for the
 * end of a pipe from us, and then lets the program go.
 */
export class Guard {
  private readonly child = spawn(process.execPath, [join(__dirname, 'dart-guard.cjs')], {
    detached: true,
    windowsHide: true,
    stdio: ['pipe', 'ignore', 'ignore'],
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: '' },
  });

  constructor(vm: GuardNote) {
    // Without a guard the watch is as good, for as long as we live.
    for (const each of [this.child, this.child.stdin]) each.on('error', () => undefined);
    this.child.unref();
    this.tell(vm);
  }

  tell(note: GuardNote): void {
    this.child.stdin.write(`${JSON.stringify(note)}\n`);
  }

  takeOver(): void {
    this.child.stdin.end();
  }

  dismiss(): void {
    this.child.kill();
  }
}
