// What the inspector can ask of a running program. Nothing here costs anything until it is asked for.
import { clipName } from '../../protocol/clip';
import type { BreakEvent, Command } from '../../protocol/commands';
import { LIMITS } from '../../protocol/constants';
import type { BufferReading, Reply } from '../../protocol/telemetry';
import type { Indexed } from '../../library/hook';
import type { Outbox } from './outbox';
import { preview } from './preview';
import type { Probe } from './probe';
import type { Tracked } from './tracked';

/** A fast stream shows only its first values between two flushes. */
const MARBLES_PER_FLUSH = 200;
const NO_SNAPSHOTS =
  'A bundler plugin cannot reach the heap. Open the page with "streamscope page", "Watch a Page" or F5.';

function streamscopeBreak(_reason: string): void {
  // eslint-disable-next-line no-debugger -- Streamscope stopped here, as you asked. Your own code is further down the stack.
  debugger;
}

interface Armed {
  readonly on: BreakEvent;
  readonly depth: number;
  readonly sites: Set<number>;
  readonly streams: Set<number>;
  readonly stops: (() => void)[];
}

export class Inspection {
  /** Adapters look at this before they do any work for a break. */
  armed: Armed | undefined;
  /** Told of the depth to watch for, or of 0. */
  onDepthWanted: ((depth: number) => void) | undefined;
  /** Set where the agent can write a heap snapshot itself. It returns why it could not. */
  writeSnapshot: ((file: string) => string | undefined) | undefined;
  private omittedMarbles = 0;
  private stopTracing: (() => void) | undefined;

  constructor(
    private readonly probe: Probe,
    private readonly outbox: Outbox,
  ) {}

  /** Anything may arrive here. What is not a command is ignored. */
  receive(line: string): void {
    try {
      const command = JSON.parse(line) as Command;
      if (!Number.isSafeInteger(command.id) || command.id < 0 || !this.probe.isOn) return;
      this.outbox.add('replies', { command: command.id, ...this.obey(command) });
      this.probe.flush();
    } catch {
      // Garbage from the collector is no reason to stop watching.
    }
  }

  flush(): void {
    if (this.omittedMarbles > 0) this.outbox.add('omittedMarbles', this.omittedMarbles);
    this.omittedMarbles = 0;
  }

  /** Stops the debugger if this is the event that was asked for. */
  notice(event: BreakEvent, tracked: Tracked): void {
    const { armed } = this;
    const { target } = tracked;
    if (armed?.on !== event) return;
    const inputs =
      target && event === 'listen' && armed.streams.size > 0
        ? tracked.reader.read(target as never, tracked).inputs
        : undefined;
    const isWanted = inputs
      ? inputs.some(({ stream }) => armed.streams.has(stream))
      : armed.sites.has(tracked.site.id);
    if (isWanted) this.stop(event);
  }

  noticeDepth(holder: Tracked | number): void {
    const { armed } = this;
    if (armed?.on !== 'depth') return;
    if (this.armedBuffers(armed, holder).some(({ depth }) => depth > armed.depth))
      this.stop('depth');
  }

  /** The buffers of a subscription, or of the stream with that id, if the break was set on it. */
  private armedBuffers(armed: Armed, holder: Tracked | number): BufferReading[] {
    if (typeof holder === 'number') {
      const stream = armed.streams.has(holder) ? this.probe.streams.find(holder) : undefined;
      const buffer = stream?.reader.read(stream.target as never).buffer;
      return buffer ? [buffer] : [];
    }
    const { target } = holder;
    if (!target || !armed.sites.has(holder.site.id)) return [];
    return holder.reader.read(target as never, holder).buffers ?? [];
  }

  private stop(reason: string): void {
    this.disarm();
    streamscopeBreak(reason);
  }

  private disarm(): void {
    for (const stop of this.armed?.stops ?? []) stop();
    this.armed = undefined;
    this.onDepthWanted?.(0);
  }

  private obey(command: Command): Omit<Reply, 'command'> {
    switch (command.type) {
      case 'peek':
        return this.peek(command);
      case 'trace':
        return this.trace(command.target);
      case 'break':
        return this.arm(command);
      case 'snapshot':
        if (typeof command.file !== 'string') return { problem: 'That names no file.' };
        return { problem: this.writeSnapshot ? this.writeSnapshot(command.file) : NO_SNAPSHOTS };
      default:
        return { problem: 'This program does not know that command.' };
    }
  }

  private peek({ holder, target: id }: Extract<Command, { type: 'peek' }>): Omit<Reply, 'command'> {
    const found =
      holder === 'stream' ? this.probe.streams.find(id) : this.probe.subscriptions.find(id);
    const target = found?.target;
    if (!target) return { problem: 'That buffer has gone.' };
    const [values] = (found.reader.contents?.(target as never) ?? []).sort(
      (a, b) => b.length - a.length,
    );
    if (!values?.length)
      return {
        problem: 'It is empty now, or its library keeps its values where they cannot be read.',
      };
    const head = Math.min(values.length, LIMITS.previews);
    return {
      first: this.previews(values, 0, head),
      last: this.previews(values, Math.max(head, values.length - LIMITS.previews), values.length),
    };
  }

  private previews(values: Indexed, from: number, to: number): string[] {
    return Array.from({ length: to - from }, (_, index) =>
      preview(values.at(from + index), this.probe.host.isProxy),
    );
  }

  private trace(id: number): Omit<Reply, 'command'> {
    const { probe } = this;
    this.stopTracing?.();
    this.omittedMarbles = 0;
    const tracked = probe.subscriptions.find(id);
    const target = tracked?.target;
    this.stopTracing =
      target &&
      tracked.reader.trace?.(target as never, (distance, stage, value) =>
        probe.guard(() => this.addMarble(distance, stage, value)),
      );
    if (id === 0 || this.stopTracing) return {};
    if (!target) return { problem: 'That subscription has ended.' };
    return { problem: 'The values of this kind of subscription cannot be shown.' };
  }

  private addMarble(distance: number, stage: string, value: unknown): void {
    if (this.outbox.sizeOf('marbles') >= MARBLES_PER_FLUSH) {
      this.omittedMarbles++;
      return;
    }
    const { host } = this.probe;
    const text = preview(value, host.isProxy);
    this.outbox.add('marbles', [Math.round(host.now()), distance, clipName(stage), text]);
  }

  private arm({
    on,
    depth,
    sites,
    streams,
    subscriptions,
  }: Extract<Command, { type: 'break' }>): Omit<Reply, 'command'> {
    const { probe } = this;
    this.disarm();
    if (!on) return {};
    if (probe.host.isDebugged?.() === false)
      return {
        problem:
          'No debugger is attached to this program. Start it with F5, or with node --inspect.',
      };
    const armed: Armed = { on, depth, sites: new Set(sites), streams: new Set(streams), stops: [] };
    this.armed = armed;
    if (on !== 'depth') return {};
    this.onDepthWanted?.(depth + 1);
    const watching = (holder: Tracked | number) => (): void =>
      probe.guard(() => this.noticeDepth(holder));
    for (const { id, target, reader } of probe.streams.known()) {
      const stop = armed.streams.has(id)
        ? reader.onFill?.(target as never, watching(id))
        : undefined;
      if (stop) armed.stops.push(stop);
    }
    const wanted = new Set(subscriptions);
    for (const tracked of probe.subscriptions.live()) {
      const stop = wanted.has(tracked.id)
        ? tracked.reader.onFill?.(tracked.target as never, watching(tracked))
        : undefined;
      if (stop) armed.stops.push(stop);
    }
    return {};
  }
}
