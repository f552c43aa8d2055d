// The listener handles the time-out.
import { StreamController } from 'streamscope';

const replies = new StreamController();
replies.add({ status: 503 });

replies.stream
  .where((reply) => reply.status === 200)
  .timeout(100)
  .listen(console.log, { onError: () => console.log('gave up'), cancelOnError: true });
