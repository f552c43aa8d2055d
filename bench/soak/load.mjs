// A steady load for the soak's server.
import { once } from 'node:events';
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** Requests go round this list. Its length is odd, so each path gets both kinds of connection. */
const PATHS = ['/quote', '/export', '/job', '/events', '/quote', '/report', '/broken'];
const LISTENS_FOR_MS = 1500;
/** On a busy machine the load slows down, or its backlog would use up the file descriptors. */
const MAX_OPEN = 150;

async function request(port, path, agent) {
  const [response] = await once(http.get({ host: '127.0.0.1', port, path, agent }), 'response');
  const expectedStatus = path === '/broken' ? 500 : 200;
  if (response.statusCode !== expectedStatus) throw new Error(`${path}: ${response.statusCode}`);
  response.resume();
  if (path === '/events') {
    await sleep(LISTENS_FOR_MS);
    response.destroy();
  } else {
    await once(response, 'end');
  }
}

/** Sends `rate` requests a second, every other one on a new connection, and waits for them all. */
export async function sendLoad(port, { rate, seconds }) {
  const keepAlive = new http.Agent({ keepAlive: true });
  const open = new Set();
  const failures = [];
  const total = Math.round(rate * seconds);
  const start = performance.now();
  for (let sent = 0; sent < total; sent++) {
    const wait = start + (sent * 1000) / rate - performance.now();
    if (wait > 0) await sleep(wait);
    while (open.size >= MAX_OPEN) await sleep(10);
    const agent = sent % 2 === 0 ? keepAlive : false;
    const reply = request(port, PATHS[sent % PATHS.length], agent)
      .catch((error) => failures.push(error.message))
      .finally(() => open.delete(reply));
    open.add(reply);
  }
  await Promise.all(open);
  keepAlive.destroy();
  return { total, failures };
}
