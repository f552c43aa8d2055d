/** A client of the Dart VM service, and the parts of its protocol that are used. */
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { UserError } from '../../../errors/user-error';
import { Requests } from '../../../requests';

const CONNECT_MS = 5000;

export interface Ref {
  readonly id: string;
  readonly type: string;
  readonly name?: string;
}

export interface SourceLocation {
  readonly script: { readonly uri: string };
  readonly line?: number;
  readonly column?: number;
}

/** A function, or the class or library that owns one. */
export interface FunctionRef extends Ref {
  readonly name: string;
  readonly owner?: FunctionRef;
  readonly location?: SourceLocation;
}

export interface ClassRef extends FunctionRef {
  readonly library?: { readonly uri: string };
}

export interface Instance extends Ref {
  readonly kind?: string;
  readonly class?: ClassRef;
  readonly identityHashCode?: number;
  readonly valueAsString?: string;
  readonly valueAsStringIsTruncated?: boolean;
  /** Where a call gives an error in place of an object. */
  readonly message?: string;
  readonly length?: number;
  readonly elements?: Instance[];
  readonly associations?: { readonly value: Instance }[];
  readonly fields?: { readonly name?: string; readonly value: Instance }[];
  readonly closureFunction?: FunctionRef;
  readonly closureContext?: Ref;
  readonly closureReceiver?: Instance;
}

export interface FieldRef extends Ref {
  readonly name: string;
  readonly static: boolean;
  readonly const: boolean;
}

export interface Class extends ClassRef {
  readonly super?: ClassRef;
  /** For a class that applies a mixin, the mixin's type. */
  readonly mixin?: { readonly typeClass?: ClassRef };
  readonly fields: FieldRef[];
}

export interface LibraryRef extends Ref {
  readonly uri: string;
}

export interface Library extends LibraryRef {
  readonly scripts: LibraryRef[];
  readonly classes: ClassRef[];
  readonly variables: FieldRef[];
}

export interface Isolate extends Ref {
  readonly name: string;
  readonly isolateGroupId?: string;
  readonly isSystemIsolate?: boolean;
  readonly runnable?: boolean;
  readonly rootLib?: LibraryRef;
  readonly libraries: LibraryRef[];
  readonly pauseOnExit?: boolean;
  readonly exceptionPauseMode?: string;
  /** What has ended it. */
  readonly error?: { readonly exception?: Instance; readonly stacktrace?: Instance };
}

export interface VmEvent {
  readonly kind: string;
  readonly isolate?: Isolate;
  readonly timestamp?: number;
  readonly exception?: Instance;
  /** The name of a service that a client has registered. */
  readonly service?: string;
  readonly extensionKind?: string;
  readonly extensionData?: unknown;
}

/** The isolate or the VM has gone, or the VM refused a call. */
export class ServiceError extends Error {}

/** The object or the isolate that a call named is no longer there. */
export class Gone extends ServiceError {}

/** Takes what `dart run` or `flutter run` prints, or a DevTools link that holds it. */
export function webSocketUrl(given: string): URL {
  const url = URL.canParse(given.trim()) ? new URL(given.trim()) : undefined;
  if (!url || !/^(?:http|ws)s?:$/.test(url.protocol))
    throw new UserError(
      `'${given}' is not a VM service URI. One looks like http://127.0.0.1:8181/AbCdEfGh=/.`,
    );
  const inner = url.searchParams.get('uri');
  if (inner) return webSocketUrl(inner);
  url.protocol = url.protocol.replace('http', 'ws');
  url.pathname = url.pathname.replace(/\/?(?:(?<=\/)ws\/?)?$/, '/ws');
  url.hash = '';
  return url;
}

export class VmService {
  onEvent: ((event: VmEvent) => void) | undefined;
  /** Gets the frames of a heap snapshot. */
  onBinary: ((frame: Buffer) => void) | undefined;
  readonly closed: Promise<void>;
  private readonly requests = new Requests();

  private constructor(private readonly socket: WebSocket) {
    socket
      .on('message', (data: Buffer, isBinary) =>
        isBinary ? this.onBinary?.(data) : this.receive(data),
      )
      .on('error', () => socket.terminate());
    this.closed = new Promise((resolve) =>
      socket.on('close', () => {
        this.requests.rejectAll(new ServiceError('The VM has gone.'));
        resolve();
      }),
    );
  }

  /** The message names only the host, because the path is the VM's secret. */
  static async connect(uri: string): Promise<VmService> {
    const url = webSocketUrl(uri);
    // Where the development service runs, the VM sends its clients there.
    const socket = new WebSocket(url, {
      handshakeTimeout: CONNECT_MS,
      followRedirects: true,
      maxRedirects: 1,
      perMessageDeflate: false,
    });
    try {
      await once(socket, 'open');
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const why =
        code === 'ECONNREFUSED'
          ? 'nothing listens there. Is the program still running?'
          : `${message}. Copy the whole URI, with the code at its end.`;
      throw new UserError(`Cannot reach a Dart VM at ${url.host}: ${why}`);
    }
    return new VmService(socket);
  }

  call<R>(method: string, params: object = {}): Promise<R> {
    const result = this.requests.send((id) => {
      if (!this.isOpen) throw new ServiceError('The VM has gone.');
      this.socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    });
    return result as Promise<R>;
  }

  private get isOpen(): boolean {
    return this.socket.readyState === WebSocket.OPEN;
  }

  close(): void {
    this.socket.terminate();
  }

  private receive(data: Buffer): void {
    let message: {
      id?: number;
      result?: Ref;
      error?: { message: string; data?: { details?: string } };
      params?: { event?: VmEvent };
    } | null;
    try {
      message = JSON.parse(data.toString()) as typeof message;
    } catch {
      return this.close();
    }
    const { id = 0, result, error, params } = message ?? {};
    if (params?.event) return this.onEvent?.(params.event);
    if (result && result.type !== 'Sentinel') return this.requests.resolve(id, result);
    const reason = error?.data?.details ?? error?.message;
    this.requests.reject(id, reason ? new ServiceError(reason) : new Gone('It has gone.'));
  }
}
