import type { LifetimeTrait, Trait } from '../../instrumentation/catalogue/entries';
import type { Batch } from '../../instrumentation/protocol/telemetry';

type ApiRecord = NonNullable<Batch['apis']>[number];

/** What a program has said about one of the APIs that it uses. */
export interface Api {
  /** What one acquired resource is called, such as `listener`. */
  readonly noun: string;
  readonly advice: ApiRecord['advice'];
  has(trait: Trait): boolean;
}

/** What a program has said about one kind of lifetime. */
export interface LifetimeKind {
  /** Follows the lifetime's name in a message, such as `was disposed`. */
  readonly ended: string;
  /** Where to release what it holds, if not in its teardown method. */
  readonly releaseWhere?: string | undefined;
  has(trait: LifetimeTrait): boolean;
}

const UNDESCRIBED_API: Api = {
  noun: 'subscription',
  advice: { release: 'Keep the subscription, and cancel it' },
  has: () => false,
};

const UNDESCRIBED_LIFETIME: LifetimeKind = { ended: 'was disposed', has: () => false };

/** The descriptions that one program has sent. An id with none gets plain words and no traits. */
export class Descriptions {
  private readonly apis = new Map<string, Api>();
  private readonly lifetimeKinds = new Map<string, LifetimeKind>();

  add({ apis = [], lifetimeKinds = [] }: Pick<Batch, 'apis' | 'lifetimeKinds'>): void {
    for (const { id, noun, advice, traits } of apis) {
      this.apis.set(id, { noun, advice, has: (trait) => traits.includes(trait) });
    }
    for (const { id, ended, releaseWhere, traits } of lifetimeKinds) {
      this.lifetimeKinds.set(id, { ended, releaseWhere, has: (trait) => traits.includes(trait) });
    }
  }

  apiOf(id: string): Api {
    return this.apis.get(id) ?? UNDESCRIBED_API;
  }

  lifetimeKindOf(id: string): LifetimeKind {
    return this.lifetimeKinds.get(id) ?? UNDESCRIBED_LIFETIME;
  }
}
