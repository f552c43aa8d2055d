// toList waits for the end of a stream that nobody closes, so the report is never printed.
import { StreamController } from 'streamscope';

function readRows() {
  const rows = new StreamController();
  setTimeout(() => {
    rows.add('first');
    rows.add('second');
  }, 50);
  return rows.stream;
}

async function report() {
  const all = await readRows().toList();
  console.log('rows:', all.length);
}

report();
