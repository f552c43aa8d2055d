// `time-starts.cjs ROUNDS SCRIPT` runs under `streamscope run`. It starts the script without the
// agent and with it, in turns, and prints each pair of times.
const { execFileSync } = require('node:child_process');

const [rounds, script] = process.argv.slice(2);

// The environment is set by `env`, so that the agent in this process cannot put itself back in it.
function timeStart(nodeOptions) {
  const start = performance.now();
  execFileSync('env', [`NODE_OPTIONS=${nodeOptions}`, process.execPath, script]);
  return performance.now() - start;
}

const pairs = Array.from({ length: Number(rounds) }, () => ({
  plain: timeStart(''),
  watched: timeStart(process.env.NODE_OPTIONS),
}));
console.log(JSON.stringify(pairs));
