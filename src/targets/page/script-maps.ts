// Loads the source map of a page's script, from the user's own server or project only.
import { AnyMap, type TraceMap } from '@jridgewell/trace-mapping';
import { readText, toPath } from '../../resolve/source-files';
import { parseUrl, type Origins } from './origins';
import type { ProjectFiles } from './project-files';

const MAP_FETCH_MS = 20_000;

export class ScriptMaps {
  constructor(
    private readonly files: ProjectFiles,
    private readonly origins: Origins,
  ) {}

  /** Throws if the map is missing or damaged. */
  async load(reference: string, scriptUrl: string): Promise<TraceMap> {
    const isInline = reference.startsWith('data:');
    // A name of webpack's is no base for the sources, which have such names themselves.
    const base = scriptUrl.startsWith('webpack') ? undefined : scriptUrl;
    if (isInline) return new AnyMap(await (await fetch(reference)).text(), base);
    const url = new URL(reference, scriptUrl);
    if (url.protocol === 'file:') {
      const file = this.files.find(toPath(url.href));
      return new AnyMap(readText(file ?? '') ?? '', url.href);
    }
    if (url.origin !== parseUrl(scriptUrl)?.origin || !this.origins.isUsersHost(url))
      throw new Error('The map is on another server.');
    const signal = AbortSignal.timeout(MAP_FETCH_MS);
    return new AnyMap(await (await fetch(url, { signal, redirect: 'error' })).text(), url.href);
  }
}
