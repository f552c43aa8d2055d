import { SCRIPT } from '../../resolve/languages';
import { SiteResolver } from '../../resolve/site-resolver';
import type { Target } from '../target';

/** A page's frames come as files: a plugin writes them so, and a `PageWatcher` translates them. */
export const pageTarget: Target = {
  createResolver: () => new SiteResolver(SCRIPT),
};
