import { CUSTOM_ELEMENT } from '../../../catalogue/page';
import type { Framework } from './component';

export function customElements(): Framework {
  /** An element that subscribes in its constructor is not in the page yet. */
  const wasConnected = new WeakSet<HTMLElement>();

  function isRemoved(element: HTMLElement): boolean {
    if (element.isConnected) wasConnected.add(element);
    return !element.isConnected && wasConnected.has(element);
  }

  return {
    of(instance) {
      if (!(instance instanceof HTMLElement)) return undefined;
      if (instance.isConnected) wasConnected.add(instance);
      const name = `<${instance.localName}>`;
      return { key: instance, kind: CUSTOM_ELEMENT, name, isOver: isRemoved };
    },
  };
}
