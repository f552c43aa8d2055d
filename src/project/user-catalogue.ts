// Turns the `apis` and `lifetimes` of a configuration into catalogue entries.
import type {
  ApiEntry,
  Catalogue,
  LifetimeEntry,
  Release,
} from '../../instrumentation/catalogue/entries';
import { acquireOf, releaseOf } from './call-patterns';
import type { ApiSetting, LifetimeSetting, Settings } from './config-schema';

/** The prefix keeps a user's name from ever meeting a built-in id. */
const idOf = (name: string): string => `user:${name}`;

function adviceFor(release: Release): string {
  switch (release.by) {
    case 'handle-method':
      return `Keep what the call returns, and call ${release.call}() on it`;
    case 'handle-argument':
      return `Keep what the call returns, and pass it to ${release.call}()`;
    case 'same-handler':
      return `Keep the handler, and pass the same function to ${release.call}()`;
    case 'source-method':
      return `Call ${release.call}() on its source`;
    case 'calling-handle':
      return 'Keep the function that the call returns, and call it';
  }
}

function apiEntryOf(api: ApiSetting): ApiEntry {
  const release = [api.release].flat().flatMap((pattern) => releaseOf(pattern) ?? []);
  return {
    id: idOf(api.name),
    language: api.language,
    noun: api.noun,
    acquire: [api.acquire].flat().map(acquireOf),
    release,
    traits: [],
    advice: { release: api.advice?.replace(/\.$/, '') ?? adviceFor(release[0] as Release) },
  };
}

function lifetimeEntryOf({ name, teardown, callbackOf, ended }: LifetimeSetting): LifetimeEntry {
  const id = idOf(name);
  if (callbackOf) {
    const end = { by: 'returned-function', calls: [callbackOf].flat() } as const;
    return { id, ended: ended ?? 'was cleaned up', traits: [], end };
  }
  const end = { by: 'method', methods: [teardown ?? []].flat() } as const;
  return { id, ended: ended ?? 'was disposed', traits: [], end };
}

export function catalogueOf({ apis, lifetimes }: Settings): Catalogue {
  return { apis: apis.map(apiEntryOf), lifetimes: lifetimes.map(lifetimeEntryOf) };
}
