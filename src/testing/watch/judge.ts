import type { Probe } from '../../../instrumentation/agent/probe/probe';
import type { Catalogue } from '../../../instrumentation/catalogue/entries';
import type { Batch } from '../../../instrumentation/protocol/telemetry';
import { judge, type Finding } from '../../findings/verdict';
import type { ResolvedSite } from '../../model/events';
import { Program } from '../../model/program';
import { SiteResolver } from '../../resolve/site-resolver';

/** Does the collector's work in the test's own process. */
export class Judge {
  private readonly resolver = new SiteResolver();
  /** Looking a site up in the source is costly, and most tests share theirs. */
  private readonly sites = new Map<number, ResolvedSite | undefined>();

  constructor(
    private readonly probe: Probe,
    private readonly catalogue: Catalogue,
  ) {}

  /** All that is live now. */
  state(): Batch {
    return this.probe.state();
  }

  outlivedOwners(batch: Batch): Finding[] {
    const program = new Program(0, { runtime: 'node', name: 'tests' });
    program.apply({
      type: 'batch',
      program: 0,
      time: batch.time,
      apis: [...this.catalogue.apis],
      lifetimeKinds: [...this.catalogue.lifetimes],
      sites: this.resolveSites(batch),
      streams: batch.streams,
      subscriptions: batch.subscriptions,
    });
    return judge(program).findings.filter(({ kind }) => kind === 'outlived-owner');
  }

  private resolveSites({ time, sites = [] }: Batch): ResolvedSite[] {
    const unknown = sites.filter(({ id }) => !this.sites.has(id));
    for (const { id } of unknown) this.sites.set(id, undefined);
    const resolved = this.resolver.resolve({ type: 'batch', time, sites: unknown }, 0);
    for (const site of resolved.sites ?? []) this.sites.set(site.id, site);
    return sites.flatMap(({ id }) => this.sites.get(id) ?? []);
  }
}
