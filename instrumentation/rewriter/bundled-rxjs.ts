// A bundler puts RxJS into the program's own file, where no loader shows its classes. Its ES5 build
// is found by two statements, so that a large bundle needs no parsing. This file needs no parser.
import { fenced, MARKS_GLOBAL } from './marks';

/** Its last method is being added to `Observable`. */
const OBSERVABLE_END = /(?<= {2})([\w$]+)\.prototype\.toPromise = function/g;
/** The same for the subclass of `Subject` that its operators make. */
const SUBJECT_END = /(?<= {2})(AnonymousSubject\d*)\.prototype\._subscribe = function/g;

/** A private method of `Observable`, whose name a minifier keeps. */
export function hasBundledRxjs(code: string): boolean {
  return code.includes('_trySubscribe') && code.includes('toPromise');
}

export function markBundledRxjs(code: string): string {
  const marking =
    (kind: string) =>
    (statement: string, type: string): string =>
      fenced(`globalThis.${MARKS_GLOBAL}?.rxjs(\`${kind}\`,${type}),`) + statement;
  return code
    .replace(OBSERVABLE_END, marking('observable'))
    .replace(SUBJECT_END, marking('subject'));
}
