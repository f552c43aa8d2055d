import { isDependencyFile } from '../../../instrumentation/protocol/files';

const LOOPBACK = /^(?:127\.0\.0\.1|\[::1\]|(?:[\w-]+\.)*localhost)$/;
/** What a development server adds to a page for its own ends. */
const TOOL_PATH =
  /^\/(?:.*\/)?(?:@vite\/|@vite-plugin|@react-refresh|@id\/|@ng\/|__webpack|webpack-dev-server\.js|_next\/static\/(?:development\/|chunks\/(?:webpack\.js|node_modules_|\[turbopack\]|%5Bturbopack%5D)))/;

/** A development server wraps such a file in a script, which holds no code of the user's. */
const ASSET = /\.(?:css|s[ac]ss|less|styl|json|svg|png|jpe?g|gif|webp)(?:[?&]|$)/;

export function parseUrl(text: string, base?: string): URL | undefined {
  return URL.canParse(text, base) ? new URL(text, base) : undefined;
}

/** Tells the user's scripts from those of others, by where they are served from. */
export class Origins {
  private readonly hosts = new Set<string>();

  /** The host of a page that the user asked for is theirs, and so is this machine. */
  addPage(url: string): void {
    this.hosts.add(parseUrl(url)?.hostname ?? '');
  }

  isUsersHost({ hostname }: URL): boolean {
    return LOOPBACK.test(hostname) || this.hosts.has(hostname);
  }

  /** Whether a script may hold code of the user's. */
  mayBeUsers(scriptUrl: string): boolean {
    const url = parseUrl(scriptUrl);
    if (!url || isDependencyFile(scriptUrl) || ASSET.test(scriptUrl)) return false;
    if (url.protocol === 'file:' || url.protocol.startsWith('webpack')) return true;
    const isServed = url.protocol === 'http:' || url.protocol === 'https:';
    return isServed && this.isUsersHost(url) && !TOOL_PATH.test(url.pathname);
  }
}
