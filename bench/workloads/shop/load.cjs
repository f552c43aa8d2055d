const { execFile } = require('node:child_process');
const { promisify } = require('node:util');

/**
 * Loads a server from a process that is not watched, and prints the workload's result. Its time is
 * this process's processor time, because by the clock a slower client would hide the agent's cost.
 */
async function load(server, requests) {
  const args = [require.resolve('./client.cjs'), server.address().port, requests];
  const env = { ...process.env, NODE_OPTIONS: '' };
  const before = process.cpuUsage();
  const { stdout } = await promisify(execFile)(process.execPath, args, { env });
  const { user, system } = process.cpuUsage(before);
  console.log(JSON.stringify({ result: Number(stdout), ms: (user + system) / 1000 }));
}

module.exports = { load };
