// The agent in a browser. The bundler plugins rewrite the user's calls to say where they are and whose they
// are, so no stack is taken and no source map is needed.
import { watchEventTargets } from '../adapters/event-target';
import { observeRuntime } from '../adapters/runtime';
import { RxjsAdapter } from '../adapters/rxjs';
import type { Rxjs } from '../adapters/rxjs/shapes';
import { hook } from '../../library/hook';
import { plainCall, type Call } from '../probe/host';
import { PageTransport } from './socket';
import { FLUSH_EVERY_MS, Probe } from '../probe/probe';
import { teardownsOf, typeNameOf } from '../probe/teardowns';
import { afterThisTask } from '../probe/weak';
import { clipName } from '../../protocol/clip';
import { PROTOCOL_VERSION } from '../../protocol/constants';

/** Where in its file a call is. */
export type Context = 'top' | 'constructor' | 'function';

/** What rewritten code calls. */
export interface Marks {
  /** Spread as a call's last argument, so that it runs just before the call, and adds nothing to it. */
  enter(file: string, line: number, column: number, context: Context, self?: unknown): [];
  leave<R>(line: number, column: number, result: R): R;
  disposed(file: string, line: number, column: number, method: string, self: object): void;
  rxjs(exports: Rxjs): void;
  named(name: string, value: unknown): unknown;
}

const AGENT: unique symbol = Symbol.for('streamscope.page.v1');

function createAgent(address: string, token: string): Marks {
  const open: { call: Call; self: unknown }[] = [];
  const now = performance.now.bind(performance);
  const program = {
    runtime: 'browser' as const,
    name: clipName(`${location.host}${location.pathname}`),
  };
  const transport = new PageTransport(address, {
    type: 'hello',
    version: PROTOCOL_VERSION,
    token,
    program,
  });
  const probe = new Probe({ now, stack: () => open.slice(-1).map(({ call }) => call) }, transport);
  probe.sampler.isExhaustive = true;
  probe.findOwner = (tracked): void => {
    const { call, self } = open.at(-1) ?? {};
    if (
      call &&
      typeof self === 'object' &&
      self !== null &&
      teardownsOf(self, call.isConstructor).length > 0
    )
      probe.owners.assign(tracked, self, typeNameOf(self));
  };

  const timer = setInterval(
    () => (probe.isOn ? probe.flush() : clearInterval(timer)),
    FLUSH_EVERY_MS,
  );
  globalThis.addEventListener('pagehide', ({ persisted }) =>
    probe.flush({ thorough: true, exit: persisted ? undefined : 'exited' }),
  );
  observeRuntime(probe)(hook);
  watchEventTargets(probe);
  const rxjs = new RxjsAdapter(probe);

  let isSweepDue = false;
  const marks: Marks = {
    enter(file, line, column, context, self) {
      open.push({
        call: plainCall({
          file,
          line,
          column,
          name: '',
          isConstructor: context === 'constructor',
          isTopLevel: context === 'top',
          start: [line, column],
        }),
        self,
      });
      // A call that throws never leaves.
      if (!isSweepDue) afterThisTask(() => void (isSweepDue = Boolean((open.length = 0))));
      isSweepDue = true;
      return [];
    },
    leave(line, column, result) {
      const index = open.findLastIndex(({ call }) => call.line === line && call.column === column);
      if (index >= 0) open.length = index;
      return result;
    },
    disposed: (file, line, column, method, self) =>
      probe.guard(() => {
        if (
          typeof self !== 'object' ||
          !self ||
          !teardownsOf(self, false).some(({ name }) => name === method)
        )
          return;
        marks.enter(file, line, column, 'function');
        marks.leave(
          line,
          column,
          probe.owners.disposed(self, method, () => probe.sites.capture(marks.disposed)),
        );
      }),
    rxjs: (exports) => probe.guard(() => rxjs.watch(exports)),
    named: (name, value) => rxjs.named(name, value),
  };
  return marks;
}

/** Starts watching this page or worker, unless another bundle in it has. */
export function startPageAgent(address: string, token: string): Marks {
  const holder = globalThis as { [AGENT]?: Marks };
  if (!holder[AGENT]) Object.defineProperty(holder, AGENT, { value: createAgent(address, token) });
  return holder[AGENT] as Marks;
}
