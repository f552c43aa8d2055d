// The controller is closed after its last row.
import { StreamController } from 'streamscope';

function readRows() {
  const rows = new StreamController();
  setTimeout(() => {
    rows.add('first');
    rows.add('second');
    rows.close();
  }, 50);
  return rows.stream;
}

async function report() {
  const all = await readRows().toList();
  console.log('rows:', all.length);
}

report();
