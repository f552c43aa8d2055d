/** Methods that end an object's life. */
export const FINAL_TEARDOWNS: readonly string[] = [
  'dispose',
  'ngOnDestroy',
  'destroy',
  'onDestroy',
  'onModuleDestroy',
  'componentWillUnmount',
  'disconnectedCallback',
];

/** With one of these, `close` may only hide the object until it is opened again. */
export const REOPENING_METHODS: readonly string[] = ['open', 'reopen', 'show', 'connect', 'start'];

/** Takes a method's name as it is written in a class. */
export function isTeardownName(name: string): boolean {
  return (
    FINAL_TEARDOWNS.includes(name) ||
    ['close', '[Symbol.dispose]', '[Symbol.asyncDispose]'].includes(name)
  );
}
