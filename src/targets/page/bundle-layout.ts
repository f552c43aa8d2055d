// Reads from a bundle's source map which of its lines are a dependency's.
import { decodedMappings, type TraceMap } from '@jridgewell/trace-mapping';
import { isDependencyFile, packageFolderOf } from '../../../instrumentation/protocol/files';
import type { BundleLayout } from '../../../instrumentation/protocol/page';

/** A dependency's source gives its package's folder, and any other gives an empty text. */
function folderOf(source: string | null): string {
  const path = `/${source}`;
  return isDependencyFile(path) ? `${packageFolderOf(path) ?? path}/` : '';
}

/** A line that holds code of several packages, as a minified one does, may be the user's. */
export function layoutOf(map: TraceMap): BundleLayout {
  const folders = map.resolvedSources.map(folderOf);
  if (folders.every((folder) => folder === '')) return [];
  const layout: BundleLayout = [];
  decodedMappings(map).forEach((segments, index) => {
    const onLine = new Set(segments.flatMap(([, source]) => folders[source ?? -1] ?? []));
    if (onLine.size === 0) return;
    const [only = ''] = onLine.size === 1 ? onLine : [];
    if (only !== layout.at(-1)?.folder) layout.push({ fromLine: index + 1, folder: only });
  });
  return layout;
}
