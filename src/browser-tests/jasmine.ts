// This runs in the page. It is sent as text, and so uses nothing from outside itself.
import type { PageControl } from '../../instrumentation/protocol/page';

interface SpecResult {
  readonly fullName: string;
  status: string;
  readonly failedExpectations: object[];
}

interface Jasmine {
  getEnv?(): { addReporter(reporter: object): void };
}

/**
 * Has each passing spec judged. A reporter hears of a spec after all of its clean-up, Angular's
 * included. This one is added before Karma's, which therefore sees the failure that it adds.
 */
export function judgeSpecs(controlKey: string, binding: string): void {
  const control = Reflect.get(window, Symbol.for(controlKey)) as PageControl | undefined;
  const ask = Reflect.get(window, binding) as (payload: string) => void;
  const reporter = {
    specStarted: ({ fullName }: SpecResult) => control?.beginTest(fullName),
    specDone(result: SpecResult, done: () => void): void {
      control?.endTest();
      if (result.status !== 'passed') return done();
      const answer = (message: string): void => {
        if (message) {
          result.status = 'failed';
          result.failedExpectations.push({ message, stack: '', matcherName: '', passed: false });
        }
        done();
      };
      Reflect.defineProperty(window, Symbol.for(binding), { value: answer, configurable: true });
      ask('');
    },
  };
  const afterScript = (): void => {
    const env = (Reflect.get(window, 'jasmine') as Jasmine | undefined)?.getEnv?.();
    if (!env) return;
    document.removeEventListener('load', afterScript, true);
    env.addReporter(reporter);
  };
  document.addEventListener('load', afterScript, true);
}
