// Drives one of the editor's worker threads, as the extension host does.
const { join } = require('node:path');
const { Worker } = require('node:worker_threads');

/** `name` is a file in `dist`. A call that fails, or a problem in the session, ends the benchmark. */
function startWorker(name) {
  const worker = new Worker(join(__dirname, '../dist', name));
  worker.on('message', (message) => {
    if (message.failure) throw new Error(message.failure);
    if (message.type === 'problem') throw new Error(message.message);
  });
  let lastId = 0;

  function nextMessage(isWanted) {
    return new Promise((resolve) => {
      worker.on('message', function check(message) {
        if (!isWanted(message)) return;
        worker.off('message', check);
        resolve(message);
      });
    });
  }

  async function call(method, ...args) {
    lastId++;
    const id = lastId;
    worker.postMessage({ id, method, args });
    const answer = await nextMessage((message) => message.id === id);
    return answer.value;
  }

  return { worker, call, nextMessage };
}

module.exports = { startWorker };
