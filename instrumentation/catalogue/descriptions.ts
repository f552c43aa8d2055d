import type { ApiDescription, LifetimeDescription } from './entries';

/** The part of an API's entry that goes on the wire. */
export function describeApi({ id, noun, traits, advice }: ApiDescription): ApiDescription {
  return { id, noun, traits, advice };
}

export function describeLifetime(lifetime: LifetimeDescription): LifetimeDescription {
  const { id, ended, releaseWhere, traits } = lifetime;
  return { id, ended, releaseWhere, traits };
}
