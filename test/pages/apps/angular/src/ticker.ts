import { Component, inject } from '@angular/core';
import { Prices } from './prices';

@Component({ selector: 'shop-ticker', template: 'ticker {{ price }}' })
export class Ticker {
  private readonly prices = inject(Prices);
  price = 0;

  ngOnInit() {
    this.prices.latest.subscribe((price) => this.show(price)); // leak
  }

  private show(price: number) {
    this.price = price;
  }
}
