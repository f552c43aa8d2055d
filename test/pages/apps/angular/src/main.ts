import { Component } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { RouterLink, RouterOutlet, provideRouter } from '@angular/router';
import { Sound } from './sound';
import { Ticker } from './ticker';

@Component({
  selector: 'shop-root',
  imports: [RouterLink, RouterOutlet],
  template: `
    <a routerLink="ticker">ticker</a>
    <a routerLink="basket">basket</a>
    <a routerLink="sound">sound</a>
    <router-outlet />
  `,
})
class Root {}

const routes = [
  { path: '', children: [] },
  { path: 'ticker', component: Ticker },
  { path: 'basket', loadComponent: async () => (await import('./basket')).Basket },
  { path: 'sound', component: Sound },
];

bootstrapApplication(Root, { providers: [provideRouter(routes)] });
