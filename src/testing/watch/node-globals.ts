import { MessagePort } from 'node:worker_threads';

/** Node's own `EventTarget`, which is two classes above `MessagePort`. */
function nodeEventTarget(): unknown {
  let prototype: object = MessagePort.prototype;
  while (!Object.hasOwn(prototype, 'dispatchEvent')) prototype = Object.getPrototypeOf(prototype);
  return prototype.constructor;
}

/** Runs `start` with Node's own `EventTarget` in place, where vitest has put jsdom's. */
export function withNodeGlobals<R>(start: () => R): R {
  const replaced = Object.getOwnPropertyDescriptor(globalThis, 'EventTarget');
  const value = nodeEventTarget();
  Object.defineProperty(globalThis, 'EventTarget', { value, configurable: true });
  try {
    return start();
  } finally {
    Object.defineProperty(globalThis, 'EventTarget', replaced ?? { value });
  }
}
