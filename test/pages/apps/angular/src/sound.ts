import { AsyncPipe } from '@angular/common';
import { Component, HostListener, inject } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { ActivatedRoute } from '@angular/router';
import { Subject, debounceTime, interval, take, timer } from 'rxjs';
import { Prices } from './prices';

@Component({
  selector: 'shop-sound',
  imports: [AsyncPipe],
  template: '<button (click)="note()">{{ prices.latest | async }}</button>',
})
export class Sound {
  readonly prices = inject(Prices);
  private readonly typed = new Subject<void>();
  notes = 0;

  constructor() {
    this.prices.ticks.pipe(takeUntilDestroyed()).subscribe(() => this.note());
    inject(ActivatedRoute).params.subscribe(() => this.note());
    this.typed.pipe(debounceTime(2000)).subscribe(() => this.note());
    this.typed.next();
    interval(1000)
      .pipe(take(10))
      .subscribe(() => this.note());
    timer(600_000).subscribe(() => this.note());
  }

  @HostListener('window:resize')
  note() {
    this.notes++;
  }
}
