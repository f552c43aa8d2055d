// What an owner in a generated program can hold. The shared sources are declared in `generate.ts`.

/** Marks a line on which a subscription must be seen. The layout takes the mark out. */
export const SEEN = '/*seen*/';

export interface Resource {
  /** An expression that acquires the resource, and whose value is the handle. */
  acquire(handler: string): string;
  /** A statement that releases it. */
  release(handle: string, handler: string): string;
  /** It is slow even when unwatched, so a program makes few of them. */
  isCostly?: boolean;
}

// How often a timer fires depends on the machine's load, so no timer calls the handler, whose
// calls are part of the output.
export const RESOURCES: Record<string, Resource> = {
  'emitter listener': {
    acquire: (handler) => `bus.on('tick', ${handler})${SEEN}`,
    release: (_, handler) => `bus.off('tick', ${handler});`,
  },
  'once listener': {
    acquire: (handler) => `bus.once('tick', ${handler})${SEEN}`,
    release: (_, handler) => `bus.removeListener('tick', ${handler});`,
  },
  'process listener': {
    acquire: (handler) => `process.prependListener('settings', ${handler})${SEEN}`,
    release: (_, handler) => `process.off('settings', ${handler});`,
  },
  'event target listener': {
    acquire: (handler) => `target.addEventListener('tick', ${handler}, true)${SEEN}`,
    release: (_, handler) => `target.removeEventListener('tick', ${handler}, { capture: true });`,
  },
  'listener with a signal': {
    acquire: (handler) => `listenUntilAborted(${handler})`,
    release: (handle) => `${handle}.abort();`,
    isCostly: true,
  },
  'RxJS subscription': {
    acquire: (handler) => `subject.pipe(rx.map(String)).subscribe(${handler})${SEEN}`,
    release: (handle) => `${handle}.unsubscribe();`,
  },
  'RxJS inner subscription': {
    acquire: (handler) =>
      `state.pipe(rx.switchMap(() => subject), rx.share()).subscribe(${handler})${SEEN}`,
    release: (handle) => `${handle}.unsubscribe();`,
  },
  'RxJS over an emitter': {
    acquire: (handler) => `rx.fromEvent(bus, 'tick').subscribe({ next: ${handler} })${SEEN}`,
    release: (handle) => `${handle}.unsubscribe();`,
  },
  'RxJS interval': {
    acquire: () => `rx.interval(20).subscribe(() => {})${SEEN}`,
    release: (handle) => `${handle}.unsubscribe();`,
  },
  'library subscription': {
    acquire: (handler) => `controller.stream.where(Boolean).listen(${handler})${SEEN}`,
    release: (handle) => `${handle}.cancel();`,
  },
  'Node stream listener': {
    acquire: (handler) => `feed.on('data', ${handler})${SEEN}`,
    release: (_, handler) => `feed.off('data', ${handler});`,
  },
  'Node pipe': {
    acquire: (handler) => `feed.pipe(sinkFor(${handler}))${SEEN}`,
    release: (handle) => `feed.unpipe(${handle}).resume();`,
    isCostly: true,
  },
  'web stream pipe': {
    acquire: (handler) => `pipeUntilClosed(${handler})`,
    release: (handle) => `${handle}.close();`,
    isCostly: true,
  },
  interval: {
    acquire: () => 'setInterval(() => {}, 15)',
    release: (handle) => `clearInterval(${handle});`,
  },
  'timer chain': {
    acquire: () => 'startPolling()',
    release: (handle) => `clearTimeout(${handle}.timer);`,
  },
};

/**
 * The functions that the resources above call. Each signal has a target of its own, because after
 * a collection Node fails to abort some of the listeners that share one.
 */
export const RESOURCE_FUNCTIONS = `function listenUntilAborted(handler) {
  const stop = new AbortController();
  stop.source = new EventTarget();
  stop.source.addEventListener('tick', handler, { signal: stop.signal });
  stop.source.dispatchEvent(new Event('tick'));
  return stop;
}
function sinkFor(handler) {
  return new Writable({ objectMode: true, write: (value, _, next) => next(void handler(value)) });
}
function pipeUntilClosed(handler) {
  let queue;
  const body = new ReadableStream({ start: (given) => void (queue = given) });
  queue.enqueue(1);
  body.pipeTo(new WritableStream({ write: handler }));
  return queue;
}
function startPolling() {
  const polling = {};
  const poll = () => void (polling.timer = setTimeout(poll, 10));
  poll();
  return polling;
}`;
