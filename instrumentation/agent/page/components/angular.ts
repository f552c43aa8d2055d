// In development, Angular's global `ng` gives the view that holds a node or a directive.
import { ANGULAR_OWNER } from '../../../catalogue/page';
import { holdersOf, ownValue, typeNameOf } from '../../probe/reflection';
import type { Framework } from './component';

/** Angular puts this on each element and directive of a view. */
const CONTEXT = '__ngContext__';
/** A service whose view is not in the page after so many sweeps is the application's. */
const MAX_SEARCHES = 2;

type View = readonly unknown[];

interface Debugging {
  getInjector?(nodeOrDirective: object): { _lView?: View };
}

/** Where a service or a pipe is kept, as an element of that view. */
interface Home {
  searches: number;
  element?: WeakRef<Element>;
}

const debugging = (): Debugging | undefined => ownValue(globalThis, 'ng') as Debugging | undefined;

/**
 * Angular answers by swapping the view's id on each directive for an object that holds its element.
 * A directive that leaks would then keep its DOM, so the id is put back.
 */
function restoreId(directive: object, id: number): void {
  const context = ownValue(directive, CONTEXT) as { directives?: object[] | null } | number;
  if (typeof context === 'number' || directive instanceof Node) return;
  for (const each of [directive, ...(context.directives ?? [])]) Reflect.set(each, CONTEXT, id);
}

/** There is none once the view has been destroyed. */
function viewOf(nodeOrDirective: object): View | undefined {
  const id = ownValue(nodeOrDirective, CONTEXT);
  try {
    const view = debugging()?.getInjector?.(nodeOrDirective)._lView;
    if (typeof id === 'number') restoreId(nodeOrDirective, id);
    return view;
  } catch {
    // Some versions throw for what has been destroyed.
    return undefined;
  }
}

function isMadeByAngular(instance: object): boolean {
  const constructor = holdersOf(instance).map((each) => ownValue(each, 'constructor'))[1];
  return typeof constructor === 'function' && Object.hasOwn(constructor, 'ɵfac');
}

/** The first element of each view that is in the page. */
function viewsInPage(): Map<View, Element> {
  const views = new Map<View, Element>();
  const seen = new Set<unknown>();
  for (const element of document.querySelectorAll('*')) {
    const context = ownValue(element, CONTEXT) as number | { lViewId?: number } | undefined;
    const id = typeof context === 'object' ? (context?.lViewId ?? context) : context;
    if (id === undefined || seen.has(id)) continue;
    seen.add(id);
    const view = viewOf(element);
    if (view) views.set(view, element);
  }
  return views;
}

export function angular(): Framework {
  const homes = new WeakMap<object, Home>();
  /** Kept for one sweep, so that many new services cost one walk of the page. */
  let views: Map<View, Element> | undefined;

  function search(instance: object, home: Home): void {
    home.searches++;
    views ??= viewsInPage();
    for (const [view, element] of views)
      if (view.includes(instance)) home.element = new WeakRef(element);
  }

  function isOver(instance: object): boolean {
    if (Object.hasOwn(instance, CONTEXT)) return viewOf(instance) === undefined;
    const home = homes.get(instance) ?? { searches: 0 };
    homes.set(instance, home);
    if (!home.element && home.searches < MAX_SEARCHES) search(instance, home);
    if (!home.element) return false;
    const element = home.element.deref();
    return !element || viewOf(element) === undefined;
  }

  return {
    of(instance) {
      if (!debugging()?.getInjector || !isMadeByAngular(instance)) return undefined;
      // The compiler names a class with static members `_Name`.
      const name = typeNameOf(instance).replace(/^_/, '');
      return { key: instance, kind: ANGULAR_OWNER, name, isOver };
    },
    afterSweep(): void {
      views = undefined;
    },
  };
}
