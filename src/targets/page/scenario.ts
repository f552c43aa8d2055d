// A module of the user's that makes the round trips, and the page that it is given.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { UserError } from '../../errors/user-error';
import { callOf, evaluate, type PageFunction } from './evaluate';
import { middleOf } from './in-page';
import type { Tab } from './tab';
import type { Route } from './trips';

const ELEMENT_MS = 10_000;
const KEY_CODES: Record<string, number> = {
  Backspace: 8,
  Tab: 9,
  Enter: 13,
  Escape: 27,
  ArrowLeft: 37,
  ArrowUp: 38,
  ArrowRight: 39,
  ArrowDown: 40,
};

/** Each step waits for the page to come to rest. The names are those of Puppeteer and Playwright. */
class ScenarioPage {
  readonly #tab: Tab;

  constructor(tab: Tab) {
    this.#tab = tab;
  }

  async waitForSelector(selector: string): Promise<{ x: number; y: number }> {
    const deadline = Date.now() + ELEMENT_MS;
    while (Date.now() < deadline) {
      const middle = await this.#tab.run(middleOf, selector);
      if (middle) return middle;
      await sleep(50);
    }
    throw new UserError(`No visible element matched '${selector}' within 10 s.`);
  }

  async click(selector: string): Promise<void> {
    const click = {
      ...(await this.waitForSelector(selector)),
      button: 'left',
      clickCount: 1,
    } as const;
    for (const type of ['mousePressed', 'mouseReleased'] as const)
      await this.#tab.cdp.send('Input.dispatchMouseEvent', { type, ...click });
    await this.#tab.settle();
  }

  async fill(selector: string, text: string): Promise<void> {
    await this.click(selector);
    await this.#tab.run(() => document.execCommand('selectAll'));
    await this.#tab.cdp.send('Input.insertText', { text });
    await this.#tab.settle();
  }

  async press(key: string): Promise<void> {
    const event = { key, windowsVirtualKeyCode: KEY_CODES[key] };
    const typed = key === 'Enter' ? '\r' : key;
    const text = typed.length === 1 ? typed : undefined;
    await this.#tab.cdp.send('Input.dispatchKeyEvent', { type: 'keyDown', text, ...event });
    await this.#tab.cdp.send('Input.dispatchKeyEvent', { type: 'keyUp', ...event });
    await this.#tab.settle();
  }

  async goBack(): Promise<void> {
    const { previous } = await this.#tab.history();
    if (previous) await this.#tab.returnTo(previous);
    await this.#tab.settle();
  }

  async goto(url: string): Promise<void> {
    const { current } = await this.#tab.history();
    await this.#tab.open(new URL(url, current?.url).href);
    await this.#tab.settle({ isLoading: true });
  }

  async evaluate(
    code: string | PageFunction<never, unknown>,
    ...args: unknown[]
  ): Promise<unknown> {
    const value = await evaluate(
      this.#tab.cdp,
      typeof code === 'string' ? code : callOf(code, args),
    );
    await this.#tab.settle();
    return value;
  }

  async waitForTimeout(ms: number): Promise<void> {
    await sleep(ms);
  }
}

type Step = (page: ScenarioPage) => unknown;

export interface Scenario {
  /** Runs `setup`, if there is one, and gives a route for each other function. */
  routes(tab: Tab): Promise<Route[]>;
}

async function exportsOf(file: string): Promise<Record<string, unknown>> {
  if (!existsSync(file)) throw new UserError(`There is no scenario at '${file}'.`);
  try {
    const module = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
    const { 'module.exports': _alias, ...named } = module;
    // The exports of CommonJS are its default export.
    return typeof named.default === 'object' ? { ...named, ...named.default } : named;
  } catch (error) {
    throw new UserError(`Cannot load the scenario '${file}': ${(error as Error).message}`);
  }
}

export async function loadScenario(file: string): Promise<Scenario> {
  const functions = Object.entries(await exportsOf(file)).filter(
    (entry): entry is [string, Step] => typeof entry[1] === 'function',
  );
  const trips = functions.filter(([name]) => name !== 'setup');
  const setup = functions.find(([name]) => name === 'setup');
  if (trips.length === 0) {
    throw new UserError(
      `The scenario '${file}' has no round trip. Export a function that takes the page, and makes one.`,
    );
  }
  async function run(tab: Tab, [name, step]: [string, Step]): Promise<undefined> {
    try {
      await step(new ScenarioPage(tab));
    } catch (error) {
      throw new UserError(
        `The scenario failed in its '${name}' export: ${(error as Error).message}`,
      );
    }
    await tab.settle();
  }
  return {
    async routes(tab): Promise<Route[]> {
      if (setup) await run(tab, setup);
      return trips.map((trip) => ({
        name: trip[0] === 'default' ? file : trip[0],
        take: () => run(tab, trip),
      }));
    },
  };
}
