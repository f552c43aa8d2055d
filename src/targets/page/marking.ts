// Puts marks into the user's scripts on their way to the page. They name the owner of a call, and
// show the calls of stores, which no global leads to. Every line keeps its number.
import type { Protocol } from 'devtools-protocol';
import { withBuiltIn } from '../../../instrumentation/catalogue';
import type { Catalogue } from '../../../instrumentation/catalogue/entries';
import { PAGE_APIS } from '../../../instrumentation/catalogue/page';
import { dependencyAt, type BundleLayout } from '../../../instrumentation/protocol/page';
import { fenced, MARKS_GLOBAL } from '../../../instrumentation/rewriter/marks';
import { rewrite } from '../../../instrumentation/rewriter/rewrite';
import { Vocabulary } from '../../../instrumentation/rewriter/vocabulary';
import { layoutOf } from './bundle-layout';
import { ignoreFailure, type Cdp } from './cdp';
import { hasIntegrity } from './integrity';
import type { Origins } from './origins';
import type { ScriptMaps } from './script-maps';

/** Parsing takes about a second for so much code. */
const MAX_CODE_LENGTH = 2 * 1024 * 1024;
/** What takes no time to parse: the modules that webpack passes to `eval`, and an inline map. */
const STRINGS = /^(?:eval\(|\/\/# sourceMappingURL=).*/gm;
const MAP_COMMENT = /^\/\/# sourceMappingURL=(\S+)\s*$(?![^])/m;
const MINIFIED_LINE = /^.{10000}/m;
const SVELTE_IMPORT =
  /^import \* as ([\w$]+) from ["'][^"']*svelte[_/]internal[_/]client[^"']*["']/m;

const UNSEEN = "So its stores were not seen, and only round trips can prove its components' leaks.";
const MINIFIED = `The page's code is minified. ${UNSEEN} Watch its development server for those.`;
const TOO_LARGE = `A script of the page has over 2 MB of code. ${UNSEEN} Split its dependencies off.`;
const CHECKED = `The page checks its scripts' integrity. ${UNSEEN} Watch its development server for those.`;

type Paused = Protocol.Fetch.RequestPausedEvent;
type OnLayout = (url: string, layout: BundleLayout) => Promise<unknown>;

export class Marking {
  private readonly vocabulary: Vocabulary;

  constructor(
    users: Catalogue,
    private readonly origins: Origins,
    private readonly maps: ScriptMaps,
    private readonly addGap: (message: string) => void,
  ) {
    const { apis, lifetimes } = withBuiltIn(users);
    this.vocabulary = new Vocabulary({ apis: [...apis, ...PAGE_APIS], lifetimes }, true);
  }

  /** Marks the scripts of one page or frame, and those of its workers. Each waits for `onLayout`. */
  watch(cdp: Cdp, onLayout: OnLayout): Promise<unknown> {
    const answer = async (paused: Paused): Promise<void> => {
      const { requestId, responseStatusCode: responseCode, responseHeaders } = paused;
      const code = await this.replacementOf(cdp, paused, onLayout).catch(() => undefined);
      if (code === undefined || !responseCode)
        return cdp.send('Fetch.continueRequest', { requestId });
      const body = Buffer.from(code).toString('base64');
      return cdp.send('Fetch.fulfillRequest', { requestId, responseCode, responseHeaders, body });
    };
    cdp.on('Fetch.requestPaused', (paused) => ignoreFailure(answer(paused)));
    const scripts = { resourceType: 'Script', requestStage: 'Response' } as const;
    return cdp.send('Fetch.enable', { patterns: [scripts] });
  }

  private async replacementOf(
    cdp: Cdp,
    { request, requestId, frameId, responseStatusCode }: Paused,
    onLayout: OnLayout,
  ): Promise<string | undefined> {
    if (responseStatusCode !== 200 || !this.origins.mayBeUsers(request.url)) return undefined;
    const { body, base64Encoded } = await cdp.send('Fetch.getResponseBody', { requestId });
    // Text that is not UTF-8 throws, and goes on unchanged.
    const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
    const code = base64Encoded ? decoder.decode(Buffer.from(body, 'base64')) : body;
    const layout = await this.layoutOf(code, request.url);
    if (layout.length > 0) await onLayout(request.url, layout);
    const isDependency = layout.length > 0 && layout.every(({ folder }) => folder !== '');
    const marked = isDependency ? code : this.mark(code, request.url, layout);
    if (marked === code) return undefined;
    if (!(await hasIntegrity(cdp, frameId, request.url))) return marked;
    this.addGap(CHECKED);
    return undefined;
  }

  /** A map that cannot be loaded is a gap only once a site needs it. */
  private async layoutOf(code: string, url: string): Promise<BundleLayout> {
    const reference = MAP_COMMENT.exec(code)?.[1];
    return reference ? this.maps.loadAndKeep(reference, url).then(layoutOf, () => []) : [];
  }

  private mark(code: string, url: string, layout: BundleLayout): string {
    const runtime = SVELTE_IMPORT.exec(code)?.[1];
    const ending = runtime ? `\n${fenced(`;globalThis.${MARKS_GLOBAL}?.svelte(${runtime});`)}` : '';
    if (!this.vocabulary.mayNeedMarks(code)) return code + ending;
    const toParse = code.replace(STRINGS, '');
    if (MINIFIED_LINE.test(toParse) && toParse.length / toParse.split('\n').length > 200) {
      if (!/\.min\.js(?:\?|$)/.test(url)) this.addGap(MINIFIED);
      return code;
    }
    if (toParse.length > MAX_CODE_LENGTH) {
      this.addGap(TOO_LARGE);
      return code;
    }
    const isUsersLine = (line: number): boolean => dependencyAt(layout, line) === '';
    return (rewrite(code, url, 'javascript', this.vocabulary, isUsersLine)?.code ?? code) + ending;
  }
}
