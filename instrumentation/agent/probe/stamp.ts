/**
 * `new` on a subclass puts that class's private fields on `target`. No program can see them, and they cost a tenth
 * of a `WeakMap` entry. Each user writes its own subclass, because a shared one would share its inline caches.
 */
export class Stamp {
  constructor(target: object) {
    return target;
  }
}
