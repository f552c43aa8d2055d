import type { Catalogue } from '../../catalogue/entries';
import type { RxjsAdapter } from '../adapters/rxjs';
import type { Probe } from '../probe/probe';
import { markLoadedFiles } from './file-loaders';
import { MarkHandler } from './marks';
import { watchObstacles } from './obstacles';
import { Rewriting } from './rewriting';
import { markCompiledCode } from './vm-loaders';

/** Has the user's modules marked as they load from now on. The returned function changes the catalogue. */
export function startMarking(
  probe: Probe,
  catalogue: Catalogue,
  rxjs: RxjsAdapter,
): (catalogue: Catalogue) => void {
  const handler = new MarkHandler(probe, catalogue, rxjs);
  const rewriting = new Rewriting(probe, handler, catalogue);
  handler.expose(globalThis);
  watchObstacles(probe, rewriting);
  markLoadedFiles(rewriting);
  markCompiledCode(rewriting, handler);
  return (changed) => {
    handler.describe(changed);
    rewriting.describe(changed);
  };
}
