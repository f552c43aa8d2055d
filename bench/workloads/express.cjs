// An Express server under load: JSON in and out, and a streamed reply.
const { once } = require('node:events');
const { pipeline } = require('node:stream/promises');
const express = require('express');
const { load } = require('./shop/load.cjs');
const { exportOrders, findOrder, guard } = require('./shop/orders.cjs');

const app = express();
app.use(express.json());
app.use((_request, response, next) => {
  guard(response);
  next();
});
app.get('/orders/:id', async ({ params }, response) => response.json(await findOrder(params.id)));
app.post('/orders', async ({ body }, response) => response.json(await findOrder(body.id)));
app.get('/export', (_request, response) => pipeline(exportOrders(), response));

async function main(requests) {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  await load(server, requests);
  server.close();
}
main(Number(process.argv[2] ?? 10_000));
