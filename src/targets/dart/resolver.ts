import { DART } from '../../resolve/languages';
import { SiteResolver } from '../../resolve/site-resolver';
import type { SourceResolver } from '../../transport/intake';

/** After a hot reload, sites come again under their old ids. The source is then read afresh. */
export function createResolver(): SourceResolver {
  const known = new Set<number>();
  let resolver = new SiteResolver(DART);
  return {
    resolve(batch, program) {
      const ids = batch.sites?.map(({ id }) => id) ?? [];
      if (ids.some((id) => known.has(id))) resolver = new SiteResolver(DART);
      for (const id of ids) known.add(id);
      return resolver.resolve(batch, program);
    },
  };
}
