// A Fastify server under load, with the routes of the Express workload.
const fastify = require('fastify');
const { load } = require('./shop/load.cjs');
const { exportOrders, findOrder, guard } = require('./shop/orders.cjs');

const app = fastify();
app.addHook('onRequest', async (_request, reply) => guard(reply.raw));
app.get('/orders/:id', ({ params }) => findOrder(params.id));
app.post('/orders', ({ body }) => findOrder(body.id));
app.get('/export', async () => exportOrders());

async function main(requests) {
  await app.listen({ port: 0, host: '127.0.0.1' });
  await load(app.server, requests);
  await app.close();
}
main(Number(process.argv[2] ?? 10_000));
