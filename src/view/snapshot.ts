/**
 * All that the editor and the inspector show. It is plain data, and small however large the program
 * is.
 */
import type { ApiId, Marble } from '../../instrumentation/protocol/telemetry';
import type { Gap } from '../findings/gap';
import type { Finding } from '../findings/verdict';
import type { Sample } from '../model/buffer';
import type { ResolvedSite, ResolvedError } from '../model/events';
import type { Totals } from '../model/model';
import type { Location } from '../source/location';

export type { Finding, Gap, Marble, Location, Sample, Totals };

export interface Snapshot {
  programs: ProgramView[];
  findings: Finding[];
  gaps: Gap[];
  /** The findings of the run that this one replaced, but for those that it has had too. */
  cleared?: Finding[];
  /** What went wrong with the watching itself. */
  problems: string[];
  isReplay?: boolean;
  /** The programs that can be asked for their values, and to break. */
  takingCommands?: number[];
  /** Programs that ended long ago, of which only the findings and gaps are shown. */
  archivedPrograms?: number;
}

export interface ProgramView {
  id: number;
  name: string;
  pid: number | undefined;
  status: 'running' | 'ended' | 'crashed';
  time: number;
  blindSpots: string[];
  totals: Totals;
  nodes: GraphNode[];
  /** From source to listener, by key. */
  edges: [from: string, to: string][];
  buffers: BufferView[];
  errors: ErrorView[];
  checkpoints: CheckpointView[];
  marbles: Marble[];
  /** Values that have no marble, because they came too fast or long ago. */
  omittedMarbles: number;
}

/** A program as it was earlier, with what had been found in it by then. */
export interface Moment {
  view: ProgramView;
  findings: Finding[];
  gaps: Gap[];
}

export interface CheckpointView {
  time: number;
  lines: {
    method: string;
    location: Location | undefined;
    owner: string | undefined;
    count: number;
  }[];
}

export type State = 'leaked' | 'paused' | 'active' | 'errored' | 'cancelled' | 'done';

/** Everything of one role that one line made. */
export interface GraphNode {
  key: string;
  role: 'source' | 'stage' | 'listener';
  /** The user's name for it, or else its type or method. */
  title: string;
  /** Its type, owner or event type. */
  note: string | undefined;
  api: ApiId;
  location: Location | undefined;
  excerpt: ResolvedSite['excerpt'];
  state: State;
  /**
   * Subscriptions that end in it or pass through it, by state. A leaked one is counted only as
   * leaked.
   */
  counts: Record<State, number>;
  live: number;
  /** Live ones that got no stack, and are drawn with earlier calls that had the same handler. */
  guessed: number;
  events: number | undefined;
  pending: number;
  /** The kind of the finding that it is part of. */
  finding: string | undefined;
  /** For a listener: the keys of the sources that it hears. */
  sources: string[];
}

export interface BufferView {
  key: string;
  /** The fullest one. */
  holder: 'stream' | 'subscription';
  id: number;
  title: string;
  reason: string;
  location: Location | undefined;
  unit: 'events' | 'bytes';
  depth: number;
  peak: number;
  /** The peak is the deepest of readings that are 100 ms apart, and may have been deeper. */
  isPeakSampled: boolean;
  limit: number | undefined;
  /** How many buffers this line has. The figures are those of the fullest. */
  count: number;
  samples: Sample[];
  isGrowing: boolean;
}

export interface ErrorView {
  key: string;
  time: number;
  count: number;
  chain: ResolvedError['chain'];
  thrownAt: Location | undefined;
  /** From where it entered to the listener that did not handle it. */
  way: { name: string; location: Location | undefined }[];
}
