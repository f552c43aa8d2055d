// The agent that a bundler plugin puts into a page. The plugin rewrites the user's calls to say
// where they are and whose they are, so no stack is taken and no source map is needed.
import { withBuiltIn } from '../../catalogue';
import type { Catalogue } from '../../catalogue/entries';
import { watchEventTargets } from '../adapters/event-target';
import { observeLibrary } from '../adapters/library';
import { RxjsAdapter } from '../adapters/rxjs';
import { hook } from '../../library/hook';
import type { Mark } from '../probe/caller';
import { plainFrame, type StackFrame } from '../probe/host';
import { PLUGIN_MARKS, type Context, type Marks } from './plugin-marks';
import { PageTransport } from './socket';
import { FLUSH_EVERY_MS, Probe } from '../probe/probe';
import { describeObject, isInstance } from '../probe/object-owners';
import { afterThisTask } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import { PROTOCOL_VERSION } from '../../protocol/constants';

/** The marked calls that are under way, innermost last. They stand in for a stack. */
class OpenCalls {
  private readonly frames: StackFrame[] = [];
  private isClearingDue = false;

  innermost(): StackFrame[] {
    return this.frames.slice(-1);
  }

  enter(file: string, line: number, column: number, context: Context): StackFrame {
    const isConstructor = context === 'constructor';
    const isTopLevel = context === 'top';
    const frame = plainFrame({ file, line, column, name: '', isConstructor, isTopLevel });
    this.frames.push(frame);
    // A call that throws never leaves.
    if (!this.isClearingDue) afterThisTask(this.clear);
    this.isClearingDue = true;
    return frame;
  }

  leave(line: number, column: number): void {
    const index = this.frames.findLastIndex(
      (frame) => frame.line === line && frame.column === column,
    );
    if (index >= 0) this.frames.length = index;
  }

  private readonly clear = (): void => {
    this.isClearingDue = false;
    this.frames.length = 0;
  };
}

function startProbe(address: string, token: string, calls: OpenCalls): Probe {
  const name = clipName(`${location.host}${location.pathname}`);
  const transport = new PageTransport(address, {
    type: 'hello',
    version: PROTOCOL_VERSION,
    token,
    program: { runtime: 'browser', name },
  });
  const now = performance.now.bind(performance);
  const probe = new Probe({ now, stack: () => calls.innermost() }, transport);
  probe.sampler.isExhaustive = true;
  const timer = setInterval(
    () => (probe.isOn ? probe.flush() : clearInterval(timer)),
    FLUSH_EVERY_MS,
  );
  globalThis.addEventListener('pagehide', ({ persisted }) =>
    probe.flush({ thorough: true, exit: persisted ? undefined : 'exited' }),
  );
  return probe;
}

function createAgent(address: string, token: string, catalogue: Catalogue): Marks {
  const calls = new OpenCalls();
  const probe = startProbe(address, token, calls);
  observeLibrary(probe)(hook);
  watchEventTargets(probe);
  const rxjs = new RxjsAdapter(probe);

  const markOf = (self: object, { line, column, isConstructor }: StackFrame): Mark => ({
    id: 0,
    isAt: ({ frame }) => frame?.line === line && frame.column === column,
    lifetimeFor: (tracked) =>
      probe.owners.lifetimeOf(self, tracked, () => describeObject(catalogue, self, isConstructor)),
  });

  const marks: Marks = {
    enter(file, line, column, context, self) {
      const frame = calls.enter(file, line, column, context);
      if (isInstance(self)) probe.caller.announce(markOf(self, frame));
      return [];
    },
    leave(line, column, result) {
      calls.leave(line, column);
      return result;
    },
    disposed(file, line, column, method, self) {
      if (!isInstance(self)) return;
      calls.enter(file, line, column, 'function');
      probe.guard(() =>
        probe.owners.disposed(self, method, () => probe.sites.capture(marks.disposed)),
      );
      calls.leave(line, column);
    },
    rxjs: (exports) => probe.guard(() => rxjs.watch(exports)),
    named: (name, value) => rxjs.named(name, value),
  };
  return marks;
}

/** Starts watching this page or worker, unless another bundle in it has. */
export function startPageAgent(address: string, token: string, users: Catalogue): Marks {
  const holder = globalThis as { [PLUGIN_MARKS]?: Marks };
  if (!holder[PLUGIN_MARKS])
    Object.defineProperty(holder, PLUGIN_MARKS, {
      value: createAgent(address, token, withBuiltIn(users)),
    });
  return holder[PLUGIN_MARKS] as Marks;
}
