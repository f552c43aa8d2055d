import { SCRIPT } from '../../resolve/languages';
import { SiteResolver } from '../../resolve/site-resolver';
import type { Target } from '../target';

/** A page is not started by us. A bundler plugin gives it the agent, which connects by itself. */
export const pageTarget: Target = {
  createResolver: () => new SiteResolver(SCRIPT),
};
