import { join } from 'node:path';
import { clipName } from '../../instrumentation/protocol/clip';
import { packageFolderOf } from '../../instrumentation/protocol/files';
import type { ResolvedSite } from '../model/events';
import type { Location } from '../source/location';
import type { SourceFiles } from './source-files';

function manifestIn(folder: string, files: SourceFiles): { name?: unknown; version?: unknown } {
  try {
    return {
      ...(JSON.parse(files.linesOf(join(folder, 'package.json'))?.join('\n') ?? '') as object),
    };
  } catch {
    // A package inside an archive has no manifest that can be read, and its folder still names it.
    return {};
  }
}

/** The package that a location is in. */
export function dependencyAt(location: Location, files: SourceFiles): ResolvedSite['dependency'] {
  const folder = packageFolderOf(location.file);
  if (!folder) return undefined;
  const { name, version } = manifestIn(folder, files);
  const folderName = folder.replace(/^.*node_modules[\\/]/, '');
  return {
    name: clipName(typeof name === 'string' ? name : folderName),
    version: typeof version === 'string' ? clipName(version) : undefined,
    location,
  };
}
