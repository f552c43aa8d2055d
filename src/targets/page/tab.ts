// Drives one tab, through a session of its own beside the watcher's.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Protocol } from 'devtools-protocol';
import { UserError } from '../../errors/user-error';
import { CdpError, ignoreFailure, type Cdp } from './cdp';
import { within } from './deadline';
import { callOf, runApart, type PageFunction } from './evaluate';
import { domIsQuiet, refuseForms } from './in-page';
import { parseUrl } from './origins';
import type { PageWatcher } from './watcher';

/** A development server may compile a page when it is first asked for. */
const LOAD_MS = 60_000;
const QUIET_MS = 40;
/** A DOM that changes for this long, or short timeouts that keep coming, will not stop. */
const RESTLESS_MS = 1000;
/** A page that did not rest after the last step gets less time after the next. */
const STILL_RESTLESS_MS = 400;
/** A request that is open for this long is a stream or a long poll, and no longer waited for. */
const REQUEST_MS = 3000;
const SETTLE_MS = 10_000;
const LOOK_EVERY_MS = 15;
/** The page cannot show its view without these, however long they take. */
const CODE = new Set(['Document', 'Script']);
const ENDLESS = new Set(['EventSource', 'WebSocket', 'Media', 'Ping', 'Prefetch']);

const REASONS: Record<string, string> = {
  'net::ERR_CONNECTION_REFUSED': 'nothing is listening there. Start its server first',
  'net::ERR_NAME_NOT_RESOLVED': 'its host is not known',
  'net::ERR_FILE_NOT_FOUND': 'there is no such file',
  'net::ERR_CERT_AUTHORITY_INVALID':
    'its certificate is not trusted. For your own, add --browser-flag=--ignore-certificate-errors',
};

export class Tab {
  /** How many documents it has shown. */
  documents = 0;
  /** How many navigations `confine` has stopped. */
  refusals = 0;
  /** When each open request is given up. */
  private readonly requests = new Map<string, number>();
  /** That of the last document. */
  private status = 200;
  private hasCrashed = false;
  private wasQuiet = true;

  private constructor(
    readonly cdp: Cdp,
    private readonly frameId: string,
    private readonly watcher: PageWatcher,
  ) {
    cdp.on('Network.requestWillBeSent', ({ requestId, type = '', loaderId }) => {
      // A worker's script has no loader, and its end is told to the worker's own session.
      if (ENDLESS.has(type) || !loaderId) return;
      this.requests.set(requestId, Date.now() + (CODE.has(type) ? LOAD_MS : REQUEST_MS));
    });
    cdp.on('Network.responseReceived', (event) => this.responded(event));
    cdp.on('Network.loadingFinished', ({ requestId }) => this.requests.delete(requestId));
    cdp.on('Network.loadingFailed', ({ requestId }) => this.requests.delete(requestId));
    cdp.on('Page.frameNavigated', ({ frame }) => {
      if (frame.id !== frameId) return;
      this.documents++;
      // The requests of the last document are never said to have ended.
      for (const id of this.requests.keys()) if (id !== frame.loaderId) this.requests.delete(id);
    });
    cdp.on('Inspector.targetCrashed', () => {
      this.hasCrashed = true;
    });
  }

  /** The tab that a new browser has opened. */
  static async first(browser: Required<Cdp>, watcher: PageWatcher): Promise<Tab> {
    await within(LOAD_MS, watcher.firstPage);
    const { targetInfos } = await browser.send('Target.getTargets');
    const targetId = targetInfos.find(({ type }) => type === 'page')?.targetId;
    if (!targetId) throw new UserError('The browser opened no window.');
    const { sessionId } = await browser.send('Target.attachToTarget', { targetId, flatten: true });
    const tab = new Tab(browser.child(sessionId), targetId, watcher);
    const unbuffered = { maxTotalBufferSize: 1, maxResourceBufferSize: 1 };
    await Promise.all([tab.cdp.send('Page.enable'), tab.cdp.send('Network.enable', unbuffered)]);
    return tab;
  }

  async open(url: string): Promise<void> {
    const navigation = await within(LOAD_MS, this.cdp.send('Page.navigate', { url }));
    const { status } = this;
    if (!navigation) throw new UserError(`${url} did not answer within a minute.`);
    if (status >= 400) throw new UserError(`Cannot open ${url}: its server answered ${status}.`);
    const { errorText } = navigation;
    if (errorText) throw new UserError(`Cannot open ${url}: ${REASONS[errorText] ?? errorText}.`);
  }

  /** A dialog would stop a page that nobody looks at. It gets the answer that changes least. */
  dismissDialogs(): void {
    this.cdp.on('Page.javascriptDialogOpening', ({ type }) => {
      const accept = type === 'beforeunload';
      void ignoreFailure(this.cdp.send('Page.handleJavaScriptDialog', { accept }));
    });
  }

  /** From now on no form is submitted, and the tab stays on this origin. */
  async confine(origin: string): Promise<void> {
    const { cdp, frameId } = this;
    const submitting = new Set<string>();
    cdp.on('Page.frameRequestedNavigation', (event) => {
      if (event.reason.startsWith('formSubmission')) submitting.add(event.frameId);
      else submitting.delete(event.frameId);
    });
    cdp.on('Fetch.requestPaused', ({ requestId, request, frameId: frame }) => {
      const isLeaving = frame === frameId && parseUrl(request.url)?.origin !== origin;
      const isRefused = submitting.delete(frame) || isLeaving || request.method !== 'GET';
      if (isRefused) this.refusals++;
      const answer = isRefused
        ? cdp.send('Fetch.failRequest', { requestId, errorReason: 'Aborted' })
        : cdp.send('Fetch.continueRequest', { requestId });
      void ignoreFailure(answer);
    });
    await cdp.send('Fetch.enable', { patterns: [{ resourceType: 'Document' }] });
    const script = { source: callOf(refuseForms, []), worldName: 'streamscope' };
    await cdp.send('Page.addScriptToEvaluateOnNewDocument', { ...script, runImmediately: true });
  }

  async run<A extends unknown[], R>(code: PageFunction<A, R>, ...args: A): Promise<R> {
    const running = runApart(this.cdp, this.frameId, code, ...args).then((value) => ({ value }));
    const answer = await within(LOAD_MS, running);
    if (this.hasCrashed) throw new UserError('The page crashed.');
    if (!answer) throw new UserError('The page has not answered for a minute. Is it in a loop?');
    return answer.value;
  }

  /** The entry of the history that is shown, and the one before it. */
  async history(): Promise<
    Record<'current' | 'previous', Protocol.Page.NavigationEntry | undefined>
  > {
    const { entries, currentIndex } = await this.cdp.send('Page.getNavigationHistory');
    return { current: entries[currentIndex], previous: entries[currentIndex - 1] };
  }

  async returnTo({ id }: Protocol.Page.NavigationEntry): Promise<void> {
    await this.cdp.send('Page.navigateToHistoryEntry', { entryId: id });
  }

  /** Waits until the page has shown what it is going to. One that never rests is given up on. */
  async settle({ isLoading = false } = {}): Promise<void> {
    const deadline = Date.now() + (isLoading ? LOAD_MS : SETTLE_MS);
    const patience = this.wasQuiet ? RESTLESS_MS : STILL_RESTLESS_MS;
    let restlessAt = Infinity;
    while (Date.now() < deadline) {
      if (this.isLoading) {
        await sleep(LOOK_EVERY_MS);
        continue;
      }
      restlessAt = Math.min(restlessAt, Date.now() + patience);
      const isQuiet = await this.run(domIsQuiet, QUIET_MS, patience).catch(unlessNavigated);
      if (isQuiet === undefined || this.isLoading) {
        await sleep(LOOK_EVERY_MS);
        continue;
      }
      this.wasQuiet = isQuiet && !(await this.watcher.isWaiting());
      if (this.wasQuiet || Date.now() > restlessAt) return;
    }
  }

  get isLoading(): boolean {
    for (const [id, givenUpAt] of this.requests)
      if (Date.now() > givenUpAt) this.requests.delete(id);
    return this.requests.size > 0;
  }

  private responded({
    requestId,
    type,
    frameId,
    response,
  }: Protocol.Network.ResponseReceivedEvent): void {
    if (type === 'Document' && frameId === this.frameId) this.status = response.status;
    // A frame in another process tells its own session of the rest.
    const isOfFrame = type === 'Document' && frameId !== this.frameId;
    if (isOfFrame || response.mimeType === 'text/event-stream') this.requests.delete(requestId);
  }
}

function unlessNavigated(error: unknown): undefined {
  if (error instanceof CdpError && !error.message.includes('has closed')) return undefined;
  throw error;
}
