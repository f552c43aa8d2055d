// What the routes of the Express and Fastify workloads do.
const { EventEmitter } = require('node:events');
const { Readable } = require('node:stream');

const settings = new EventEmitter().setMaxListeners(0);

/** While a request is open, it has a deadline and hears of changes to the settings. */
function guard(response) {
  const giveUp = () => response.destroy();
  const deadline = setTimeout(giveUp, 60_000);
  settings.on('change', giveUp);
  response.once('close', () => {
    clearTimeout(deadline);
    settings.off('change', giveUp);
  });
}

async function findOrder(id) {
  await new Promise(setImmediate);
  return { id, items: ['tea', 'milk'], total: 12.5 };
}

function exportOrders() {
  const rows = Array.from({ length: 20 }, (_, id) => `${id},tea,12.5\n`);
  return Readable.from(rows, { objectMode: false });
}

module.exports = { guard, findOrder, exportOrders };
