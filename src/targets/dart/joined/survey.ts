// What is worked out from an isolate's code. A hot reload makes all of it out of date.
import type { Catalogue } from '../../../../instrumentation/catalogue/entries';
import { Calls } from './calls';
import { Code } from './code';
import { Coverage } from './coverage';
import type { Objects } from './objects';
import { Owners } from './owners';
import { acquiresIn } from './unseen';

export interface Survey {
  readonly code: Code;
  readonly coverage: Coverage;
  readonly calls: Calls;
  readonly owners: Owners;
}

export async function surveyOf(
  objects: Objects,
  catalogue: Catalogue,
  earlier?: Survey,
): Promise<Survey> {
  const code = await Code.of(objects);
  const coverage = new Coverage(objects, code);
  const calls = await Calls.of(code, coverage, acquiresIn(catalogue));
  if (earlier) calls.remember(earlier.calls);
  return { code, coverage, calls, owners: new Owners(objects, code, catalogue) };
}
