import type { Debugger, Runtime, Session } from 'node:inspector';

/** Breakpoint conditions run in the program's scope, and reach the probe through this. */
const BRIDGE_KEY = 'streamscope.breakpoints';
const BRIDGE = `globalThis[Symbol.for('${BRIDGE_KEY}')]`;

const GROUP = 'streamscope';

/** Whether a real debugger can attach. */
export function isDebugged(): boolean {
  return (
    process.features.inspector &&
    (require('node:inspector') as typeof import('node:inspector')).url() !== undefined
  );
}

type OnHit = (self: unknown) => void;

/**
 * Breakpoints that never stop: each has a condition that hands `this` to the probe, and is false. It is the one
 * way to see a frame's `this` that changes no code, stack or function, and that a real debugger does not notice.
 */
export class SilentDebugger {
  private readonly session: Session;
  private readonly listeners = new Map<number, OnHit>();
  private readonly bodies = new Set<string>();
  private lastListener = 0;
  private readonly bridge = {
    subject: undefined as unknown,
    hit: (listener: number, self: unknown): false => {
      this.listeners.get(listener)?.(self);
      return false;
    },
  };

  constructor() {
    const inspector = require('node:inspector') as typeof import('node:inspector');
    this.session = new inspector.Session();
    this.session.connect();
    Reflect.defineProperty(globalThis, Symbol.for(BRIDGE_KEY), {
      value: this.bridge,
      configurable: true,
    });
    this.post('Debugger.enable', { maxScriptsCacheSize: 0 });
  }

  /** The places where the function that begins at `start` can stop. */
  locationsIn(
    url: string,
    [line, column]: readonly [number, number],
    call: Position,
  ): Debugger.BreakLocation[] {
    const probing = this.post<Debugger.SetBreakpointByUrlReturnType>(
      'Debugger.setBreakpointByUrl',
      { url, ...call, condition: 'false' },
    );
    if (!probing) return [];
    this.post('Debugger.removeBreakpoint', { breakpointId: probing.breakpointId });
    const scriptId = probing.locations.at(-1)?.scriptId;
    const from = (start: Position): Debugger.BreakLocation[] =>
      this.post<Debugger.GetPossibleBreakpointsReturnType>('Debugger.getPossibleBreakpoints', {
        start: { scriptId, ...start },
        restrictToFunction: true,
      })?.locations ?? [];
    const rest = from(call);
    const [first] = rest;
    if (first?.lineNumber === call.lineNumber && first.columnNumber === call.columnNumber)
      return rest;
    return from({ lineNumber: line - 1, columnNumber: column });
  }

  /** Each of these returns a function that removes the breakpoint. */
  at(location: Debugger.Location, onHit: OnHit): (() => void) | undefined {
    return this.set('Debugger.setBreakpoint', { location }, onHit);
  }

  onCall(method: unknown, onHit: OnHit): (() => void) | undefined {
    this.bridge.subject = method;
    const objectId = this.post<{ result: { objectId?: string } }>('Runtime.evaluate', {
      expression: `${BRIDGE}.subject`,
      objectGroup: GROUP,
      silent: true,
    })?.result.objectId;
    this.bridge.subject = undefined;
    const internals = this.post<Runtime.GetPropertiesReturnType>('Runtime.getProperties', {
      objectId,
      ownProperties: true,
    })?.internalProperties;
    const location = internals?.find(({ name }) => name === '[[FunctionLocation]]')?.value
      ?.value as unknown;
    // An arrow function in a field is a new object for each instance, and they all share one body.
    const body = JSON.stringify(location);
    const remove =
      location && !this.bodies.has(body)
        ? this.set('Debugger.setBreakpointOnFunctionCall', { objectId }, onHit)
        : undefined;
    this.bodies.add(body);
    this.post('Runtime.releaseObjectGroup', { objectGroup: GROUP });
    return remove;
  }

  close(): void {
    this.listeners.clear();
    this.session.disconnect();
  }

  private set(method: string, where: object, onHit: OnHit): (() => void) | undefined {
    const listener = ++this.lastListener;
    const set = this.post<{ breakpointId: string }>(method, {
      ...where,
      condition: `${BRIDGE}.hit(${listener}, this)`,
    });
    if (!set) return undefined;
    this.listeners.set(listener, onHit);
    return () => {
      if (this.listeners.delete(listener))
        this.post('Debugger.removeBreakpoint', { breakpointId: set.breakpointId });
    };
  }

  /** A session in the program's own thread answers before `post` returns. */
  private post<R>(method: string, parameters: object): R | undefined {
    let answer: R | undefined;
    this.session.post(
      method,
      parameters,
      (error, result) => void (answer = error ? undefined : (result as R)),
    );
    return answer;
  }
}

/** From 0, as the debugger counts. */
export interface Position {
  lineNumber: number;
  columnNumber: number;
}
