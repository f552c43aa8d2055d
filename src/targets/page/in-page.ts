// What the driver runs in a page. Each function is sent as text, and stands alone.

export interface Link {
  readonly url: string;
  readonly text: string;
}

/** Lists the links that only lead to another view of this origin. With `follow`, it clicks that one. */
export function links(follow?: string): Link[] {
  const roots: ParentNode[] = [document];
  const anchors: HTMLAnchorElement[] = [];
  for (const root of roots) {
    for (const element of root.querySelectorAll('*')) {
      if (element.shadowRoot) roots.push(element.shadowRoot);
      if (element instanceof HTMLAnchorElement && element.href) anchors.push(element);
    }
  }
  const doesMore = '[download], [data-method], [data-turbo-method], [hx-post], [hx-delete], [ping]';
  const safe = anchors
    .filter(({ origin, protocol }) => origin === location.origin && protocol === location.protocol)
    .filter((anchor) => ['', '_self'].includes(anchor.target) && !anchor.matches(doesMore))
    // A link to nowhere is a button, and may do anything.
    .filter((anchor) => !['', '#'].includes(anchor.getAttribute('href') ?? ''))
    .filter(({ href }) => href !== location.href)
    .filter(({ href, textContent }) => !/(?:log|sign)[\s_-]?(?:out|off)/i.test(href + textContent));
  safe.find(({ href }) => href === follow)?.click();
  return safe.map(({ href, textContent }) => ({ url: href, text: textContent.trim() }));
}

/** Has each form's submission dropped, before the page's own listeners hear of it. */
export function refuseForms(): void {
  const refuse = (event: Event): void => {
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  addEventListener('submit', refuse, true);
}

/**
 * Resolves when the page has no work left and its DOM has not changed for `quietMs`, or else when
 * it has gone on changing for `mostMs`. Says which.
 */
export async function domIsQuiet(quietMs: number, mostMs: number): Promise<boolean> {
  let hasChanged: boolean;
  const observer = new MutationObserver(() => {
    hasChanged = true;
  });
  // A framework may render for seconds, in slices, before it changes anything.
  const idle = (): Promise<unknown> =>
    new Promise((resolve) => {
      // An idle callback would be simpler, but after a click it may not come for seconds.
      requestAnimationFrame(() =>
        scheduler.postTask(() => resolve(true), { priority: 'background' }),
      );
      setTimeout(resolve, mostMs * 3);
    });
  await idle();
  // Attributes and text are left out, because animations and clocks never stop changing them.
  observer.observe(document, { subtree: true, childList: true });
  const deadline = performance.now() + mostMs;
  do {
    hasChanged = false;
    await new Promise((resolve) => setTimeout(resolve, quietMs));
    await idle();
  } while (hasChanged && performance.now() < deadline);
  observer.disconnect();
  return !hasChanged;
}

/** The middle of the first visible element that a selector matches, once it is scrolled into view. */
export function middleOf(selector: string): { x: number; y: number } | undefined {
  const text = /^text=(.*)/.exec(selector)?.[1];
  const matching = [...document.querySelectorAll(text === undefined ? selector : 'body *')];
  const visible = matching.filter((element) => element.checkVisibility());
  const withText = visible.filter(({ textContent }) => textContent.trim() === text);
  const innermost = withText.find(
    (element, index) => !element.contains(withText[index + 1] ?? null),
  );
  const element = text === undefined ? visible[0] : innermost;
  if (!element) return undefined;
  element.scrollIntoView({ block: 'center', behavior: 'instant' });
  const { x, y, width, height } = element.getClientRects()[0] ?? element.getBoundingClientRect();
  return { x: x + width / 2, y: y + height / 2 };
}
