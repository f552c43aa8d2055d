// Loads the source map of a page's script, from the user's own server or project only.
import { AnyMap, type TraceMap } from '@jridgewell/trace-mapping';
import { readText, toPath } from '../../resolve/source-files';
import { parseUrl, type Origins } from './origins';
import type { ProjectFiles } from './project-files';

const MAP_FETCH_MS = 20_000;
/** Most scripts never have a site, so the oldest maps are dropped past this much JSON. */
const MAX_KEPT_LENGTH = 16 * 1024 * 1024;

interface LoadedMap {
  readonly reference: string;
  readonly map: TraceMap;
  readonly length: number;
}

export class ScriptMaps {
  /** By script, oldest first: the maps that marking has loaded, and that no site has needed yet. */
  private readonly kept = new Map<string, LoadedMap>();
  private keptLength = 0;

  constructor(
    private readonly files: ProjectFiles,
    private readonly origins: Origins,
  ) {}

  /** The map of a script that is being served, which may have changed. Throws if it is missing or damaged. */
  async loadAndKeep(reference: string, scriptUrl: string): Promise<TraceMap> {
    this.forget(scriptUrl);
    const loaded = await this.load(reference, scriptUrl);
    this.keep(scriptUrl, loaded);
    return loaded.map;
  }

  /** The map of a script that has run. Throws if it is missing or damaged. */
  async take(reference: string, scriptUrl: string): Promise<TraceMap> {
    const kept = this.kept.get(scriptUrl);
    this.forget(scriptUrl);
    const loaded = kept?.reference === reference ? kept : await this.load(reference, scriptUrl);
    return loaded.map;
  }

  private keep(scriptUrl: string, loaded: LoadedMap): void {
    // Another frame may have loaded the same script meanwhile.
    this.forget(scriptUrl);
    this.kept.set(scriptUrl, loaded);
    this.keptLength += loaded.length;
    for (const oldest of this.kept.keys()) {
      if (this.keptLength <= MAX_KEPT_LENGTH) break;
      this.forget(oldest);
    }
  }

  private forget(scriptUrl: string): void {
    this.keptLength -= this.kept.get(scriptUrl)?.length ?? 0;
    this.kept.delete(scriptUrl);
  }

  private async load(reference: string, scriptUrl: string): Promise<LoadedMap> {
    const { text, base } = await this.read(reference, scriptUrl);
    return { reference, map: new AnyMap(text, base), length: text.length };
  }

  /** `base` is what the names of the map's sources are relative to. */
  private async read(
    reference: string,
    scriptUrl: string,
  ): Promise<{ text: string; base?: string }> {
    if (reference.startsWith('data:')) {
      const text = await (await fetch(reference)).text();
      // A name of webpack's is no base for the sources, which have such names themselves.
      return scriptUrl.startsWith('webpack') ? { text } : { text, base: scriptUrl };
    }
    const url = new URL(reference, scriptUrl);
    if (url.protocol === 'file:') {
      const file = this.files.find(toPath(url.href));
      return { text: readText(file ?? '') ?? '', base: url.href };
    }
    if (url.origin !== parseUrl(scriptUrl)?.origin || !this.origins.isUsersHost(url))
      throw new Error('The map is on another server.');
    const signal = AbortSignal.timeout(MAP_FETCH_MS);
    const response = await fetch(url, { signal, redirect: 'error' });
    return { text: await response.text(), base: url.href };
  }
}
