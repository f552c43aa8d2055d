const NativeWeakRef = WeakRef;
const resolved = Promise.resolve();
const { then } = Promise.prototype;

export function weakRef<T extends object>(target: T): WeakRef<T> {
  return new NativeWeakRef(target);
}

/** A microtask that fake timers cannot take over. */
export function afterThisTask(task: () => void): void {
  void then.call(resolved, task);
}
