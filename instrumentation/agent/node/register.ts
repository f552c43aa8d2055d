// `node --require streamscope/register`. Without a collector in the environment, it does nothing.
import { ADDRESS_VARIABLE } from '../../protocol/constants';

if (process.env[ADDRESS_VARIABLE]) {
  try {
    (require('./start') as typeof import('./start')).startAgent();
  } catch {
    // The program must start even where it cannot be watched.
  }
}
