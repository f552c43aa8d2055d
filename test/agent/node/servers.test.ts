import { judges } from '../../support/cases';

const PRELUDE = `import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
const bus = new EventEmitter().setMaxListeners(0);
async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { host: '127.0.0.1', port: server.address().port };
}
async function ask(address, options = {}) {
  const request = http.request({ ...address, agent: false, ...options });
  const [response] = await once(request.end(options.method && 'body'), 'response');
  return response.resume();
}
async function serve(count, handler, options) {
  const address = await listen(http.createServer(handler));
  for (let request = 0; request < count; request++) {
    await ask(address, { path: '/' + request, ...options });
    await sleep(30);
  }
  await finish();
}
async function finish() {
  await sleep(900);
  process.exit(0);
}
`;

describe('a server', () => {
  judges(PRELUDE, {
    'has a listener that outlives its request proven by the second': {
      source: `await serve(2, (request, response) => {
        bus.on('news', (text) => response.write(text)); // outlived-owner
        response.end();
      });`,
      message: /The GET request has ended, .* when the response emits 'close'/,
    },
    'has it found in a helper, after an await': `async function follow(send) {
        await sleep(5);
        bus.on('news', (text) => send(text)); // outlived-owner
      }
      await serve(2, async (request, response) => {
        await follow((text) => response.write(text));
        response.end();
      });`,
    'has it found after the body has been read': `await serve(2, (request, response) => {
        request.resume().on('end', () => {
          setInterval(() => response.write('beat'), 1000); // outlived-owner
          response.end();
        });
      }, { method: 'POST' });`,
    'has it found on a socket that is kept alive': `await serve(3, (request, response) => {
        request.socket.on('close', () => request.url); // outlived-owner
        response.end();
      }, { agent: new http.Agent({ keepAlive: true, maxSockets: 1 }) });`,
    'is not blamed for what its first request sets up': `let isStarted = false;
      await serve(4, (request, response) => {
        if (request.url === '/0') bus.on('news', () => {});
        if (!isStarted) setInterval(() => {}, 1000); // seen
        isStarted = true;
        response.end();
      });`,
    'is not blamed for a cache with a key for each request': `const cache = new Map();
      function latest(key) {
        if (cache.has(key)) return;
        cache.set(key, 0);
        bus.on('price', (price) => cache.set(key, price));
      }
      await serve(30, (request, response) => response.end(latest(request.url)));`,
    'is not blamed for what a request starts, and something else ends': `const subscriptions = new Map();
      await serve(4, (request, response) => {
        const relay = () => {};
        bus.on('news', relay);
        subscriptions.set(request.url, () => bus.off('news', relay));
        const job = setInterval(() => bus.isDone && clearInterval(job), 1000); // seen
        bus.once('done', () => {});
        response.end();
      });`,
    'is not blamed for one listener for each client that is still there': `const follow = (send) => setImmediate(() => bus.on('news', send));
      await serve(30, (request, response) => {
        const send = (text) => response.write(text);
        bus.on('news', send);
        follow(() => {});
        response.on('close', () => bus.off('news', send));
        response.write('hello');
      });`,
    'has a listener that outlives its connection found, also from a later message': {
      source: `const address = await listen(net.createServer((socket) => {
        socket.on('data', () => {
          bus.on('news', (text) => socket.write(text)); // outlived-owner
        });
      }));
      for (let client = 0; client < 2; client++) await once(net.connect(address).end('join').resume(), 'close');
      await finish();`,
      message: /The connection has closed/,
    },
    "has it found for a library's connection, which is no socket": `const server = new EventEmitter();
      server.on('connection', async (client) => {
        await sleep(1);
        bus.on('news', (text) => client.send(text)); // outlived-owner
      });
      const clients = [{ readyState: 1 }, { readyState: 1 }];
      for (const client of clients) {
        setTimeout(() => server.emit('connection', client));
        await sleep(30);
        client.readyState = 3;
      }
      console.log(server.listenerCount('connection'), server.listeners('connection').length);
      await finish();`,
    "has an upstream socket found that stays open after its client's": {
      source: `const backend = await listen(net.createServer((socket) => socket.resume()));
      const address = await listen(net.createServer((client) => {
        const upstream = net.connect(backend); // outlived-owner
        client.on('data', (chunk) => upstream.write(chunk));
      }));
      for (let client = 0; client < 2; client++) await once(net.connect(address).end('hi').resume(), 'close');
      await finish();`,
      message: /this socket is still open/,
    },
    'has the responses found that fill a pool because nobody reads them': {
      source: `const address = await listen(http.createServer((request, response) => response.end('ok')));
      const agent = new http.Agent({ keepAlive: true, maxSockets: 2 });
      for (let count = 0; count < 3; count++) http.get({ ...address, agent }, () => {}); // orphaned-source
      await sleep(500);
      await finish();`,
      message: /socket of a full pool, for which 1 request must wait/,
    },
    "has a package's listeners found that pile up after the user's call has returned": {
      files: {
        'node_modules/asker/package.json': '{ "name": "asker", "version": "3.2.4" }',
        'node_modules/asker/index.js': `module.exports = (options) => new Promise((resolve) => {
          const request = require('node:http').get(options, (response) => response.resume().on('end', resolve));
          request.on('socket', (socket) => socket.setMaxListeners(0).on('data', () => {}));
        });`,
      },
      source: `import asker from 'asker';
      const server = http.createServer((request, response) => response.end());
      const options = { ...(await listen(server)), agent: new http.Agent({ keepAlive: true, maxSockets: 1 }) };
      for (let count = 0; count < 45; count++) await asker(options).then(() => sleep(30)); // pile-up
      options.agent.destroy();
      server.close();`,
      message: /asker 3\.2\.4 does this for your call/,
    },
  });
});
