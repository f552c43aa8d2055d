// A sound price server. Each connection and each request has an owner that releases what it holds.
// It prints its port, and on SIGTERM what is still listening, which should be nothing.
const { EventEmitter, once } = require('node:events');
const http = require('node:http');
const { Readable } = require('node:stream');
const { pipeline } = require('node:stream/promises');
const { createGzip } = require('node:zlib');
const { Subject, firstValueFrom, map, takeUntil, timeout } = require('rxjs');
const { StreamController } = require('../../dist/core.cjs');

const settings = new EventEmitter().setMaxListeners(0);
const prices = new Subject();
const audit = StreamController.broadcast();

class Connection {
  constructor(socket) {
    this.onSettings = ({ noDelay }) => socket.setNoDelay(noDelay);
    settings.on('change', this.onSettings);
    socket.once('close', () => this.destroy());
  }

  destroy() {
    settings.off('change', this.onSettings);
  }
}

class RequestContext {
  constructor(response) {
    this.notes = [];
    this.auditing = audit.stream.listen((note) => this.notes.push(note));
    this.deadline = setTimeout(() => response.destroy(), 60_000);
    this.ended = new AbortController();
  }

  dispose() {
    this.auditing.cancel();
    clearTimeout(this.deadline);
    this.ended.abort();
  }
}

class PriceFeed {
  gone = new Subject();

  constructor(response) {
    prices
      .pipe(
        map((price) => `data: ${price}\n\n`),
        takeUntil(this.gone),
      )
      .subscribe((event) => response.write(event));
    this.heartbeat = setInterval(() => response.write(': alive\n\n'), 250);
  }

  close() {
    this.gone.next();
    clearInterval(this.heartbeat);
  }
}

function createPoller(onAttempt) {
  let timer;
  function attempt(count) {
    timer = setTimeout(attempt, 20, count + 1);
    onAttempt(count);
  }
  attempt(1);
  return { dispose: () => clearTimeout(timer) };
}

function* rows(count) {
  for (let row = 0; row < count; row++) yield `${row},${'x'.repeat(100)}\n`;
}

const ROUTES = {
  async '/quote'(response) {
    await firstValueFrom(prices.pipe(timeout(30_000)));
    response.end('quoted');
  },

  '/export': (response) => pipeline(Readable.from(rows(50)), createGzip(), response),

  async '/report'(response) {
    const body = ReadableStream.from(rows(5)).pipeThrough(new TextEncoderStream());
    await pipeline(Readable.fromWeb(body), response);
  },

  /** It goes on until the client hangs up. */
  async '/events'(response) {
    const feed = new PriceFeed(response);
    await once(response, 'close');
    feed.close();
  },

  async '/job'(response, signal) {
    const progress = new EventEmitter();
    const poller = createPoller((count) => progress.emit(`attempt ${count}`));
    signal.addEventListener('abort', poller.dispose, { once: true });
    await once(progress, 'attempt 4', { signal });
    response.end('done');
  },

  '/broken'() {
    throw new RangeError('no such symbol');
  },
};

async function serve(request, response) {
  const context = new RequestContext(response);
  try {
    await ROUTES[request.url](response, context.ended.signal);
  } catch (error) {
    response.statusCode = 500;
    response.end(error.message);
  } finally {
    context.dispose();
  }
}

const tickers = [
  setInterval(() => prices.next(Math.random()), 50),
  setInterval(() => audit.add('checkpoint'), 200),
  setInterval(() => settings.emit('change', { noDelay: true }), 1000),
];

const server = http.createServer({ keepAliveTimeout: 60_000 }, serve);
server.on('connection', (socket) => new Connection(socket));
server.listen(0, '127.0.0.1', () => console.log(`port ${server.address().port}`));

process.once('SIGTERM', () => {
  server.close(() => tickers.forEach(clearInterval));
});
process.once('exit', () => {
  const listening = [settings.listenerCount('change'), prices.observed, audit.hasListener];
  console.log(`left listening: ${listening.filter(Boolean).length}`);
});
