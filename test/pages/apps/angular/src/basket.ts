import { Component, Directive, Injectable, inject } from '@angular/core';
import { Subject, fromEvent, interval, takeUntil, timer } from 'rxjs';
import { Prices } from './prices';

@Injectable()
class Totals {
  constructor() {
    inject(Prices).latest.subscribe(() => this); // leak
  }
}

@Directive({ selector: '[shopSticky]' })
class Sticky {
  constructor() {
    window.addEventListener('scroll', () => this); // leak
    document.addEventListener('click', () => this, { once: true });
    document.dispatchEvent(new Event('click'));
  }
}

@Component({
  selector: 'shop-basket',
  imports: [Sticky],
  providers: [Totals],
  template: '<p shopSticky>basket</p>',
})
export class Basket {
  private readonly totals = inject(Totals);
  private readonly gone = new Subject<void>();

  ngOnInit() {
    const resizes = fromEvent(window, 'resize').pipe(takeUntil(this.gone));
    resizes.subscribe(() => this.totals); // leak
    interval(600_000).subscribe(() => this.totals); // leak
    timer(0, 1000).subscribe(() => this.totals); // leak
  }

  ngOnDestroy() {
    this.gone.complete();
  }
}
