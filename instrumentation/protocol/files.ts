/** Node's own code, or a frame with no file. */
export function isPlatformFile(file: string): boolean {
  return (
    file === '' ||
    file.startsWith('node:') ||
    file.startsWith('dart:') ||
    file.startsWith('org-dartlang-sdk:')
  );
}

/** Our library and agent. The build gives their files this prefix, because a linked package is not under `node_modules`. */
export function isOwnFile(file: string): boolean {
  return /[\\/]dist[\\/](?:esm[\\/])?streamscope-[\w-]+\.[cm]js$/.test(file);
}

export function isDependencyFile(file: string): boolean {
  return /[\\/](?:node_modules|\.angular[\\/]cache|\.pub-cache|Pub[\\/]Cache|\.yarn[\\/](?:berry[\\/])?cache|packages[\\/]flutter[\\/]lib)[\\/]/.test(
    file,
  );
}

/** RxJS and our library are what is watched, and zone.js only wraps. A call into one is the user's own. */
export function isAdaptedFile(file: string): boolean {
  return /(?:^|[\\/])node_modules[\\/](?:rxjs[^\\/]*|zone\.js|streamscope)[\\/]/.test(file);
}

/** The folder of the package that a file belongs to. */
export function packageFolderOf(file: string): string | undefined {
  return /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0];
}

export function isUserFile(file: string): boolean {
  return !isPlatformFile(file) && !isOwnFile(file) && !isDependencyFile(file);
}
