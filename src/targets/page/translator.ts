// Turns the URLs in a page's telemetry into files of the project, before the collector reads it.
import { clipText } from '../../../instrumentation/protocol/clip';
import { isAdaptedFile, isDependencyFile } from '../../../instrumentation/protocol/files';
import type {
  Batch,
  ErrorRecord,
  Frame,
  GapRecord,
  SiteRecord,
} from '../../../instrumentation/protocol/telemetry';
import type { Scripts } from './scripts';
import type { Origin, PageTracer } from './tracer';

const MAX_STACK_LINES = 40;
const MAX_STACK_LINE_LENGTH = 1000;
const STACK_FRAME = /^(\s*at (?:.*? \()?)(\w[\w-]+:\/\/.+):(\d+):(\d+)(\)?)$/;

export class Translator {
  constructor(
    private readonly scripts: Scripts,
    private readonly tracer: PageTracer,
  ) {}

  async translate(batch: Batch): Promise<Batch> {
    if (!batch.sites && !batch.errors) return batch;
    const gaps = new Map<string, GapRecord>();
    const sites = await Promise.all(batch.sites?.map((site) => this.site(site, gaps)) ?? []);
    const errors =
      batch.errors && (await Promise.all(batch.errors.map((each) => this.error(each))));
    return { ...batch, sites, errors, gaps: [...(batch.gaps ?? []), ...gaps.values()] };
  }

  private async originOf([url, line, column]: Frame): Promise<Origin> {
    const script = this.scripts.at(url, line);
    return script ? this.tracer.trace(script, { line, column }) : { in: 'dependency', name: url };
  }

  private async site(site: SiteRecord, gaps: Map<string, GapRecord>): Promise<SiteRecord> {
    const origins = await Promise.all(site.frames.map((frame) => this.originOf(frame)));
    const first = origins.findIndex((origin) => origin.in === 'project');
    const unknown = origins.find((origin) => origin.in === 'unknown');
    if (first < 0 && unknown) {
      // One example speaks for all gaps with the same advice.
      const key = unknown.why.slice(unknown.why.lastIndexOf('. '));
      gaps.set(key, { key, message: clipText(unknown.why) });
    }
    const isBetween = (origin: Origin): boolean =>
      origin.in !== 'dependency' || !isAdaptedFile(origin.name);
    const frames = origins.flatMap((origin): Frame[] => {
      if (origin.in !== 'project') return [];
      const { file, line, column } = origin.location;
      return [[file, line, column]];
    });
    const indirect = site.indirect || origins.slice(0, first).some(isBetween) || undefined;
    // A dependency's own call has only a URL here, which the collector must not take for a file.
    return { ...site, frames, indirect, via: undefined };
  }

  private async error(error: ErrorRecord): Promise<ErrorRecord> {
    const chain = error.chain.map(async (each) => {
      const lines = each.stack?.split('\n').slice(0, MAX_STACK_LINES) ?? [];
      const stack = (await Promise.all(lines.map((line) => this.stackLine(line)))).join('\n');
      return { ...each, stack: clipText(stack) };
    });
    return { ...error, chain: await Promise.all(chain) };
  }

  private async stackLine(text: string): Promise<string> {
    const match = text.length < MAX_STACK_LINE_LENGTH ? STACK_FRAME.exec(text) : null;
    const [, before, url = '', line, column, after] = match ?? [];
    const origin = match && (await this.originOf([url, Number(line), Number(column)]));
    if (origin?.in === 'project') {
      const { location } = origin;
      return `${before}${location.file}:${location.line}:${location.column}${after}`;
    }
    // The collector reads the file that a frame names, and a page may name only the project's.
    return isDependencyFile(text) || url.startsWith('http')
      ? text
      : text.replace(/^(\s*)at /, '$1in ');
  }
}
