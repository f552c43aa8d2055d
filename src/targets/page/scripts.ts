// The scripts that one page has loaded, as the browser tells of them.
import type { Protocol } from 'devtools-protocol';
import { addTo } from '../../groups';
import type { Cdp } from './cdp';

/** A script is replaced by each hot update, and a document has one for each inline block. */
const MAX_PER_URL = 100;

export interface Script {
  readonly url: string;
  readonly mapUrl: string | undefined;
  /** Where an inline script begins in its document, from 0. */
  readonly startLine: number;
  readonly startColumn: number;
  readonly endLine: number;
  text(): Promise<string>;
}

export class Scripts {
  private readonly byUrl = new Map<string, Script[]>();

  constructor(
    private readonly cdp: Cdp,
    isWanted: (url: string) => boolean,
  ) {
    cdp.on('Debugger.scriptParsed', (event) => {
      if (isWanted(event.url)) this.add(event);
    });
  }

  /** The newest script that has this line, counted from 1. */
  at(url: string, line: number): Script | undefined {
    const hasLine = ({ startLine, endLine }: Script): boolean =>
      startLine < line && line <= endLine + 1;
    return this.byUrl.get(url)?.findLast(hasLine);
  }

  private add(event: Protocol.Debugger.ScriptParsedEvent): void {
    const { url, scriptId, startLine, startColumn, endLine } = event;
    const text = async (): Promise<string> =>
      (await this.cdp.send('Debugger.getScriptSource', { scriptId })).scriptSource;
    const mapUrl = event.sourceMapURL || undefined;
    const isSame = (other: Script): boolean =>
      other.startLine === startLine && other.startColumn === startColumn;
    const others = this.byUrl.get(url)?.filter((other) => !isSame(other)) ?? [];
    this.byUrl.set(url, others.slice(-MAX_PER_URL));
    addTo(this.byUrl, url, { url, mapUrl, startLine, startColumn, endLine, text });
  }
}
