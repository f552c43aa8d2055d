// Puts the agent into pages, frames and workers over the DevTools protocol, and takes what it sends.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Protocol } from 'devtools-protocol';
import {
  AGENT_URL,
  BINDING,
  COLLECT_REQUEST,
  CONTROL_KEY,
} from '../../../instrumentation/protocol/page';
import type { Collector } from '../target';
import { ignoreFailure, type Cdp } from './cdp';
import { within } from './deadline';
import { evaluate } from './evaluate';
import { PageHeap } from './heap';
import { Marking } from './marking';
import { Origins, parseUrl } from './origins';
import { ProjectFiles } from './project-files';
import { Realm } from './realm';
import { ScriptMaps } from './script-maps';
import { Scripts } from './scripts';
import { PageTracer } from './tracer';
import { Translator } from './translator';

/** A realm that is busy, or stopped in a debugger, is not waited for longer. */
const ANSWER_MS = 10_000;
/** A collection stops the page for a moment, so one that the agent asks for may have to wait. */
const COLLECT_EVERY_MS = 2000;
const ASK_WORKER_EVERY_MS = 10;
const WATCHED_TYPES = ['page', 'iframe', 'worker'];
const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };

type TargetInfo = Pick<Protocol.Target.TargetInfo, 'type' | 'url'>;

function agentScript({ catalogue }: Collector): string {
  const code = readFileSync(join(__dirname, 'streamscope-injected.js'), 'utf8');
  const start = `agent.startInjected(${JSON.stringify(catalogue)});`;
  return `(() => {\n${code}\n${start}\n})();\n//# sourceURL=${AGENT_URL}`;
}

function nameOf(url: string): string {
  const parsed = parseUrl(url);
  return parsed?.host ? `${parsed.host}${parsed.pathname}` : url.split(/[?#]/)[0] || 'page';
}

export class PageWatcher {
  readonly origins = new Origins();
  /** False while time runs faster than a server can answer, which may cause errors by itself. */
  keepsErrors = true;
  /** Resolves when the first page has its agent, or will get it as it loads. */
  readonly firstPage: Promise<void>;
  private onFirstPage!: () => void;
  private readonly agent: string;
  private readonly marking: Marking;
  private readonly tracer: PageTracer;
  private readonly realms = new Set<Realm>();
  private readonly ending = new Set<Promise<void>>();
  private readonly sessions = new Set<Cdp>();
  private readonly attached = new Set<string>();

  /** Sources are looked for under `root`. */
  constructor(
    private readonly collector: Collector,
    root: string,
  ) {
    this.agent = agentScript(collector);
    const files = new ProjectFiles(root);
    const maps = new ScriptMaps(files, this.origins);
    const addGap = (gap: string): void => collector.addGap(gap);
    this.marking = new Marking(collector.catalogue, this.origins, maps, addGap);
    this.tracer = new PageTracer(files, maps);
    this.firstPage = new Promise((resolve) => {
      this.onFirstPage = resolve;
    });
  }

  /** Watches each tab that a browser has, or opens later. */
  async watchBrowser(browser: Cdp): Promise<void> {
    await this.watchChildren(browser, ['page']);
  }

  /** Watches a page or a worker from its next document on. The returned function ends its programs. */
  async watchTarget(cdp: Cdp, { type, url }: TargetInfo): Promise<() => void> {
    const isWorker = type === 'worker';
    const end = this.takeTelemetry(cdp, url);
    // A target that waits for its debugger answers some of these only once it runs, but keeps their order.
    const requests = [
      cdp.send('Runtime.enable'),
      // Otherwise V8 would note 200 frames for this session with each stack, the page's own too.
      cdp.send('Runtime.setMaxCallStackSizeToCapture', { size: 0 }),
      cdp.send('Runtime.addBinding', { name: BINDING }),
      // The debugger only tells of scripts. A `debugger` statement must not stop the page for us.
      cdp.send('Debugger.enable'),
      cdp.send('Debugger.setSkipAllPauses', { skip: true }),
      ...(isWorker
        ? [cdp.send('Runtime.evaluate', { expression: this.agent })]
        : this.enterPage(cdp)),
      cdp.child ? this.watchChildren(cdp, WATCHED_TYPES) : undefined,
      cdp.send('Runtime.runIfWaitingForDebugger'),
    ];
    await Promise.allSettled(requests);
    if (type === 'page') this.onFirstPage();
    if (isWorker) void ignoreFailure(completeInWorker(cdp));
    return end;
  }

  async beginTrip(name: string): Promise<void> {
    await this.inEach((realm) => realm.control('beginTrip', name));
  }

  async endTrip(): Promise<void> {
    await this.inEach((realm) => realm.control('endTrip'));
  }

  async isWaiting(): Promise<boolean> {
    return (await this.inEach((realm) => realm.control('isWaiting'))).includes(true);
  }

  /** Collects garbage, so that what only awaits that is not taken for a leak, and reads the rest. */
  async takeStock(): Promise<void> {
    const collecting = [...this.sessions].map((cdp) => cdp.send('HeapProfiler.collectGarbage'));
    await within(ANSWER_MS, Promise.allSettled(collecting));
    await this.flush();
  }

  /** Waits until the model has all that the agents know. */
  async flush(): Promise<void> {
    await this.inEach((realm) => realm.control('flush'));
    await this.drain();
  }

  /** Ends every program, and waits until all that they sent is in the model. */
  async end(): Promise<void> {
    for (const realm of this.realms) this.endRealm(realm);
    await this.drain();
  }

  private async drain(): Promise<void> {
    await Promise.all([...[...this.realms].map(({ handled }) => handled), ...this.ending]);
  }

  private inEach(ask: (realm: Realm) => Promise<unknown>): Promise<unknown[]> {
    return Promise.all([...this.realms].map((realm) => within(ANSWER_MS, ask(realm))));
  }

  private enterPage(cdp: Cdp): Promise<unknown>[] {
    return [
      cdp.send('Page.enable'),
      cdp.send('Page.addScriptToEvaluateOnNewDocument', { source: this.agent }),
      // A worker may be blocked by the very script that waits, so only the documents are told.
      this.marking.watch(cdp, (url, layout) =>
        this.inEach(async (realm) => realm.isOf(cdp) && realm.control('setLayout', url, layout)),
      ),
    ];
  }

  private watchChildren(parent: Cdp, types: string[]): Promise<unknown> {
    const ends = new Map<string, Promise<() => void>>();
    parent.on('Target.attachedToTarget', ({ sessionId, targetInfo, waitingForDebugger }) => {
      const child = parent.child?.(sessionId);
      const { targetId } = targetInfo;
      // Others attach over the same connection, to drive a page that is watched already.
      if (!child || (!waitingForDebugger && this.attached.has(targetId))) return;
      this.attached.add(targetId);
      const watching = this.watchTarget(child, targetInfo);
      ends.set(sessionId, watching);
      if (!waitingForDebugger && targetInfo.type === 'page')
        void ignoreFailure(watching.then(() => reloadIfMissed(child)));
    });
    parent.on('Target.detachedFromTarget', ({ sessionId }) => {
      void ends.get(sessionId)?.then((end) => end());
      ends.delete(sessionId);
    });
    const filter = types.map((type) => ({ type }));
    return parent.send('Target.setAutoAttach', { ...AUTO_ATTACH, filter });
  }

  /** Keeps a realm for each of a target's documents. The returned function ends them all. */
  private takeTelemetry(cdp: Cdp, targetUrl: string): () => void {
    const { intake } = this.collector;
    const translator = new Translator(
      new Scripts(cdp, (url) => this.origins.mayBeUsers(url)),
      this.tracer,
    );
    const byContext = new Map<number, Realm>();
    const urls = new Map<string | undefined, string>();
    const endContext = (id: number): void => {
      this.endRealm(byContext.get(id));
      byContext.delete(id);
    };
    const endAll = (): void => [...byContext.keys()].forEach(endContext);
    const collect = collectorOfGarbage(cdp);
    const heap = new PageHeap(cdp);

    cdp.on('Page.frameNavigated', ({ frame }) => urls.set(frame.id, frame.url));
    cdp.on('Runtime.executionContextCreated', ({ context: { id, auxData } }) => {
      const { isDefault = true, frameId } = (auxData ?? {}) as Record<string, string | undefined>;
      if (!isDefault) return;
      const name = (): string => nameOf(urls.get(frameId) ?? targetUrl);
      const keepsErrors = (): boolean => this.keepsErrors;
      const realm = new Realm({ cdp, contextId: id, name, intake, translator, heap, keepsErrors });
      byContext.set(id, realm);
      this.realms.add(realm);
    });
    cdp.on('Runtime.bindingCalled', ({ name, payload, executionContextId }) => {
      if (name !== BINDING) return;
      if (payload === COLLECT_REQUEST) collect();
      else byContext.get(executionContextId)?.receive(payload);
    });
    cdp.on('Runtime.executionContextDestroyed', (event) => endContext(event.executionContextId));
    cdp.on('Runtime.executionContextsCleared', endAll);
    this.sessions.add(cdp);
    return () => {
      this.sessions.delete(cdp);
      endAll();
    };
  }

  private endRealm(realm: Realm | undefined): void {
    if (!realm || !this.realms.delete(realm)) return;
    realm.end();
    const { handled } = realm;
    this.ending.add(handled);
    void handled.then(() => this.ending.delete(handled));
  }
}

/** It ends with the worker, if that never gets as far as its script. */
async function completeInWorker(cdp: Cdp): Promise<void> {
  const asking = `globalThis[Symbol.for('${CONTROL_KEY}')]?.watchBrowser()`;
  while ((await evaluate(cdp, asking)) === false) await sleep(ASK_WORKER_EVERY_MS);
}

/** A debugger's page may have begun to load before it could be given the agent. */
async function reloadIfMissed(cdp: Cdp): Promise<void> {
  const isMissed = `/^(?:https?|file):/.test(location.href) && !(Symbol.for('${CONTROL_KEY}') in window)`;
  if (await evaluate(cdp, isMissed)) await cdp.send('Page.reload');
}

/** Gives a function that asks for a collection: at once, unless one has just been made. */
function collectorOfGarbage(cdp: Cdp): () => void {
  let lastAt = 0;
  let isDue = false;
  const collect = (): void => {
    isDue = false;
    lastAt = Date.now();
    void ignoreFailure(cdp.send('HeapProfiler.collectGarbage'));
  };
  return () => {
    if (!isDue) setTimeout(collect, Math.max(0, lastAt + COLLECT_EVERY_MS - Date.now())).unref();
    isDue = true;
  };
}
