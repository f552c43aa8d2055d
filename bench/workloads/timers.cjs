// Timers as a service uses them. Each job has a deadline and a heartbeat that never fire, and every
// tenth retries through a chain of timeouts.
class Job {
  constructor() {
    this.deadline = setTimeout(() => this.dispose(), 60_000);
    this.heartbeat = setInterval(() => this.deadline.refresh(), 30_000);
  }

  dispose() {
    clearTimeout(this.deadline);
    clearInterval(this.heartbeat);
  }
}

async function main(jobs) {
  let result = 0;
  let retrying = 0;
  function retry(left) {
    result++;
    if (left > 0) setTimeout(retry, 1, left - 1);
    else retrying--;
  }

  const start = performance.now();
  for (let i = 0; i < jobs; i++) {
    const job = new Job();
    if (i % 10 === 0) {
      retrying++;
      retry(5);
    }
    if (i % 1000 === 0) await new Promise(setImmediate);
    job.dispose();
  }
  while (retrying > 0) await new Promise(setImmediate);
  console.log(JSON.stringify({ result, ms: performance.now() - start }));
}
main(Number(process.argv[2] ?? 500_000));
