// Some tools hold a file's text, as it runs, against the text on disk. Marks would mislead them.
import { loadBuiltin } from '../adapters/builtins';
import { after } from '../adapters/patch';
import type { Probe } from '../probe/probe';
import { onBuiltinsLoaded } from './modules';
import type { Rewriting } from './rewriting';

const COVERAGE = 'coverage is being measured. Run the program once without it';

function obstacleAtStart(): string | undefined {
  const { NODE_V8_COVERAGE, NYC_CONFIG, NODE_OPTIONS = '' } = process.env;
  const flags = `${process.execArgv.join(' ')} ${NODE_OPTIONS}`;
  const isMeasured =
    NODE_V8_COVERAGE || NYC_CONFIG || flags.includes('--experimental-test-coverage');
  return isMeasured ? COVERAGE : undefined;
}

export function watchObstacles(probe: Probe, rewriting: Rewriting): void {
  rewriting.obstacle = obstacleAtStart();
  onBuiltinsLoaded({
    inspector: () => {
      const { Session } = loadBuiltin('node:inspector') as typeof import('node:inspector');
      after(probe, Session.prototype, 'post', (_session, [method]) => {
        if (method === 'Profiler.startPreciseCoverage') rewriting.obstacle = COVERAGE;
      });
    },
  });
}
