import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { describeApi, describeLifetime } from '../../../../instrumentation/catalogue/descriptions';
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { clipName } from '../../../../instrumentation/protocol/clip';
import { LIMITS } from '../../../../instrumentation/protocol/constants';
import {
  batch,
  count,
  failure,
  text,
  type Batch,
  type Frame,
  type SiteRecord,
} from '../../../../instrumentation/protocol/telemetry';
import { makeTemporaryFolder } from '../../../files/temporary';
import { baseName } from '../../../source/location';
import type { Channel, Intake } from '../../../transport/intake';
import { Malformed, parseLine } from '../../../transport/parse';
import { requestSnapshot } from './heap';
import type { Packages } from './packages';

const LOOK_EVERY_MS = 50;
const HELLO_FILE = /^([\d-]+)\.0$/;

const BLIND_SPOTS = [
  'An operator of Dart itself, such as map, has no line of its own.',
  'A stalled wait is proven only when the program runs out of work.',
];

const hello = v.object({ type: v.literal('hello'), isolate: v.nullable(text), pid: count });
/** The agent sends whole stacks, with `package:` URIs. */
const rawSite = v.object({
  id: count,
  frames: v.array(v.tuple([text, count, count])),
  topLevel: v.optional(v.boolean()),
});
const rawBatch = v.object({ ...batch.entries, sites: v.optional(v.array(rawSite)) });
const afterHello = v.variant('type', [rawBatch, failure]);

/** One isolate. */
interface Sender {
  channel: Channel | undefined;
  /** The number of its next message. */
  next: number;
  time: number;
}

/** Reads what each isolate's agent writes. See `Outbox` in the agent. */
export class Inbox {
  readonly folder = makeTemporaryFolder();
  hasHeard = false;
  private readonly senders = new Map<string, Sender>();
  private readonly timer = setInterval(() => this.readAll(), LOOK_EVERY_MS).unref();

  constructor(
    private readonly intake: Intake,
    private readonly catalogue: Catalogue,
    private readonly packages: Packages,
    private readonly programName: string,
  ) {}

  /** Call this when the process has ended. */
  close(): void {
    clearInterval(this.timer);
    this.readAll();
    for (const stem of this.senders.keys()) this.end(stem);
    rmSync(this.folder, { recursive: true, force: true });
  }

  private readAll(): void {
    for (const name of existsSync(this.folder) ? readdirSync(this.folder) : []) {
      const [, stem] = HELLO_FILE.exec(name) ?? [];
      if (stem) this.senders.set(stem, { channel: undefined, next: 0, time: 0 });
    }
    for (const [stem, sender] of this.senders) {
      // This is asked first, so that what an isolate wrote before it ended is still read.
      const isAlive = existsSync(join(this.folder, `${stem}.alive`));
      this.readFrom(stem, sender);
      if (!isAlive) this.end(stem);
    }
  }

  private readFrom(stem: string, sender: Sender): void {
    const nextFile = (): string => join(this.folder, `${stem}.${sender.next}`);
    for (let file = nextFile(); existsSync(file); file = nextFile()) {
      const line = readFileSync(file, 'utf8');
      rmSync(file);
      sender.next++;
      try {
        if (sender.next === 1) this.greet(stem, sender, line);
        else this.take(sender, line);
      } catch (error) {
        if (!(error instanceof Malformed)) throw error;
        sender.channel?.end(`It sent ${error.message}. What it sent before that is kept.`);
      }
    }
  }

  private greet(stem: string, sender: Sender, line: string): void {
    const { isolate, pid } = parseLine(hello, line);
    const isMain = isolate === 'main';
    const name = isMain ? this.programName : `${this.programName} (${baseName(isolate ?? '')})`;
    this.hasHeard = true;
    const thread = Number(stem.split('-')[1]);
    sender.channel = this.intake.open(
      { runtime: 'dart', name: clipName(name), pid, thread, blindSpots: BLIND_SPOTS },
      undefined,
      (file) => requestSnapshot(join(this.folder, stem), file),
    );
    sender.channel.batch({
      type: 'batch',
      time: 0,
      apis: this.catalogue.apis.map(describeApi),
      lifetimeKinds: this.catalogue.lifetimes.map(describeLifetime),
    });
  }

  private take(sender: Sender, line: string): void {
    const message = parseLine(afterHello, line);
    if (message.type === 'failure') {
      const problem =
        "Streamscope's agent failed and stopped watching. The program was not affected.";
      return sender.channel?.end(`${problem} ${message.reason}`);
    }
    sender.time = message.time;
    const sites = message.sites?.map((site) => this.usersPartOf(site));
    sender.channel?.batch({ ...message, sites, errors: this.withPaths(message.errors) });
  }

  /** An isolate that has told of no other end was killed, or ended with its process. */
  private end(stem: string): void {
    const { channel, time = 0 } = this.senders.get(stem) ?? {};
    this.senders.delete(stem);
    channel?.batch({ type: 'batch', time, exit: 'killed' });
    channel?.end();
  }

  /** Only the package configuration can tell which frames are the user's. */
  private usersPartOf(site: SiteRecord): SiteRecord {
    const frames = site.frames.map(([uri, line, column]): Frame => {
      const file = uri.startsWith('/') ? uri : this.packages.pathOf(uri);
      return [file ?? '', line, column];
    });
    const isUsers = ([file]: Frame): boolean =>
      !this.packages.isDependency(file) && existsSync(file);
    const users = frames.filter(isUsers).slice(0, LIMITS.framesPerSite);
    return { ...site, frames: users, indirect: users[0] !== frames[0] || undefined };
  }

  /** A frame of a dependency keeps its `package:` URI, and so is not taken for the user's. */
  private withPaths(errors: Batch['errors']): Batch['errors'] {
    const toPath = (uri: string): string => {
      const file = this.packages.pathOf(uri);
      return file === undefined || this.packages.isDependency(file) ? uri : file;
    };
    return errors?.map((error) => ({
      ...error,
      chain: error.chain.map((each) => ({
        ...each,
        stack: each.stack?.replace(/package:[^\s:)]+/g, toPath),
      })),
    }));
  }
}
