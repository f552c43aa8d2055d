// `node --require streamscope/register`. Without a collector in the environment, it does nothing.
import { isNodeSupported, markStarted } from '../../launch/started-file';
import { ADDRESS_VARIABLE } from '../../protocol/constants';

if (process.env[ADDRESS_VARIABLE]) {
  try {
    if (isNodeSupported()) (require('./start') as typeof import('./start')).startAgent();
    else markStarted();
  } catch {
    // The program must start even where it cannot be watched.
  }
}
