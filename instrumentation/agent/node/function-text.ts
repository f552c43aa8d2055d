import { withoutMarks } from '../../rewriter/marks';

const cleaned = new WeakSet<object>();

/** Has the functions of a realm give their text as the user wrote it. `prototype` is its `Function.prototype`. */
export function hideMarksInText(prototype: { toString(): string }): void {
  if (cleaned.has(prototype)) return;
  cleaned.add(prototype);
  const original = prototype.toString;
  const toString: () => string = new Proxy(original, {
    apply: (_original, self: unknown) =>
      withoutMarks(Reflect.apply(original, self === toString ? original : self, [])),
  });
  Reflect.defineProperty(prototype, 'toString', { value: toString });
}
