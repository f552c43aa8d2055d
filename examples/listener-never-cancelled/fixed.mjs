// Each view keeps its subscription, and cancels it when the view is closed.
import { setTimeout as sleep } from 'node:timers/promises';
import { StreamController } from 'streamscope';

const prices = StreamController.broadcast();
const feed = setInterval(() => prices.add(Math.random()), 50);

class TickerView {
  constructor() {
    this.subscription = prices.stream
      .where((price) => price > 0.1)
      .map((price) => price.toFixed(2))
      .listen((text) => this.show(text));
  }

  show(text) {
    this.text = text;
  }

  dispose() {
    this.text = undefined;
    this.subscription.cancel();
  }
}

const seconds = Number(process.argv[2] ?? 20);
for (let opened = 0; opened < seconds * 10; opened++) {
  const view = new TickerView();
  await sleep(100);
  view.dispose();
}
clearInterval(feed);
console.log('still listened to:', prices.hasListener);
