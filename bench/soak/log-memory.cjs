// Preloaded, with --expose-gc, into a process of the soak. It appends the process's memory to a file.
const { appendFileSync } = require('node:fs');
const { basename, join } = require('node:path');
const { isMainThread } = require('node:worker_threads');

const { SOAK_FOLDER, SOAK_SAMPLE_MS } = process.env;

function logMemory() {
  globalThis.gc();
  const { heapUsed, external, rss } = process.memoryUsage();
  const sample = { time: Date.now(), live: heapUsed + external, resident: rss };
  appendFileSync(join(SOAK_FOLDER, basename(process.argv[1])), `${JSON.stringify(sample)}\n`);
}

if (isMainThread) setInterval(logMemory, Number(SOAK_SAMPLE_MS)).unref();
