// Sends requests over ten kept-alive connections, then prints the number of bytes received.
const { once } = require('node:events');
const http = require('node:http');

const CONNECTIONS = 10;
const REQUESTS = [
  { path: '/orders/7' },
  { path: '/orders/8' },
  {
    path: '/orders',
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ id: 9 }),
  },
  { path: '/export' },
];

async function main(port, requests) {
  const agent = new http.Agent({ keepAlive: true });
  let sent = 0;
  let result = 0;

  async function sendInTurn() {
    while (sent < requests) {
      const { body, ...options } = REQUESTS[sent++ % REQUESTS.length];
      const request = http.request({ host: '127.0.0.1', port, agent, ...options }).end(body);
      const [response] = await once(request, 'response');
      if (response.statusCode !== 200) throw new Error(`${options.path}: ${response.statusCode}`);
      for await (const chunk of response) result += chunk.length;
    }
  }

  await Promise.all(Array.from({ length: CONNECTIONS }, sendInTurn));
  console.log(String(result));
  agent.destroy();
}
main(Number(process.argv[2]), Number(process.argv[3]));
