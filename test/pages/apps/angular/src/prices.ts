import { Injectable } from '@angular/core';
import { BehaviorSubject, interval, share } from 'rxjs';

@Injectable({ providedIn: 'root' })
export class Prices {
  readonly latest = new BehaviorSubject(1);
  readonly ticks = interval(50).pipe(share());

  constructor() {
    // The first component to need this service is not its owner.
    window.addEventListener('online', () => this.latest.next(2));
  }
}
