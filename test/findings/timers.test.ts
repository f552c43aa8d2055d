import { judges } from '../support/cases';

/** It reconnects five times, and ends when the last heartbeat is well settled. */
const PRELUDE = `import { setTimeout as sleep } from 'node:timers/promises';
async function reconnecting(connect) {
  for (let attempt = 0; attempt < 5; attempt++) {
    connect();
    await sleep(80);
  }
  await sleep(700);
  process.exit();
}
`;

describe('a timer that is started at each reconnection', () => {
  judges(PRELUDE, {
    'piles up when its handle is overwritten': {
      source: `let heartbeat;
reconnecting(() => {
  heartbeat = setInterval(() => {}, 100); // pile-up
});`,
      message: /^5 intervals made here are still live, and 'heartbeat' holds only the newest/,
    },
    'piles up in a field of a subclass': `class Link {
  open() {
    this.heartbeat = setInterval(() => {}, 100); // pile-up
  }
  dispose() { clearInterval(this.heartbeat); }
}
class SecureLink extends Link {}
const link = new SecureLink();
reconnecting(() => link.open());`,
    'piles up as a chain of timeouts': `let next;
function poll() {
  next = setTimeout(poll, 30); // pile-up
}
reconnecting(poll);`,
    'is sound when the last one is cleared': `let heartbeat;
reconnecting(() => {
  clearInterval(heartbeat);
  heartbeat = setInterval(() => {}, 100); // seen
});`,
    'is sound when each client keeps its own': `class Client {
  open() {
    this.heartbeat = setInterval(() => {}, 100); // seen
  }
  dispose() { clearInterval(this.heartbeat); }
}
const clients = [];
reconnecting(() => clients[clients.push(new Client()) - 1].open());`,
  });
});
