import type { ApiDescription } from '../../../catalogue/entries';
import { typeNameOf } from '../../probe/reflection';
import type { StreamReader } from '../../probe/streams';

/** The browser holds these for as long as the page lasts, or for as long as they have a listener. */
const LASTING = new Set([
  'Window',
  'DedicatedWorkerGlobalScope',
  'HTMLDocument',
  'HTMLHtmlElement',
  'HTMLHeadElement',
  'HTMLBodyElement',
  'MediaQueryList',
  'VisualViewport',
  'Navigation',
  'Performance',
  'ScreenOrientation',
  'MediaDevices',
  'NetworkInformation',
  'ServiceWorkerContainer',
]);

/** Whether an object is, or belongs to, a document that is not shown, such as a removed frame's. */
function isUnshown(target: object, type: string): boolean {
  if (type === 'Window') return target !== globalThis;
  return type.startsWith('HTML') && !document.contains(target as Node);
}

/** Reads what a listener or an observer is on. */
export function targetReader(api: ApiDescription): StreamReader<object> {
  return {
    api,
    read(target) {
      const type = typeNameOf(target);
      return {
        type,
        permanent: (LASTING.has(type) && !isUnshown(target, type)) || undefined,
        closed: (type === 'AbortSignal' && (target as AbortSignal).aborted) || undefined,
      };
    },
  };
}
