// A local socket or named pipe, opened below `node:net`, so that no spy, mock or hook of the program's sees it.
import { closeSync, openSync, writeSync } from 'node:fs';
import { nativeBinding } from './binding';

interface NativeRequest {
  oncomplete?: (status: number) => void;
  /** The request must hold its bytes until they are written. */
  bytes?: Buffer;
}

interface Handle {
  readonly fd: number;
  readonly writeQueueSize: number;
  onread: (bytes: ArrayBuffer | undefined) => void;
  connect(request: NativeRequest, address: string): number | undefined;
  readStart(): number;
  writeBuffer(request: NativeRequest, bytes: Buffer): number;
  setBlocking(isBlocking: boolean): void;
  unref(): void;
  close(): void;
}

export interface PipeEvents {
  received(text: string): void;
  closed(): void;
}

/** How much Windows may hold for a collector that is behind. */
const MAX_QUEUED_BYTES = 1024 * 1024;

// Taken now, because a program's tests may mock `fs` later.
const [open, write, close] = [openSync, writeSync, closeSync];

/** Where this throws, the agent must not start, so that the launcher knows that nothing was watched. */
export function loadPipes(): {
  Pipe: new (type: number) => Handle;
  PipeConnectWrap: new () => NativeRequest;
  constants: { SOCKET: number };
} {
  return nativeBinding('pipe_wrap') as ReturnType<typeof loadPipes>;
}

export class Pipe {
  private isConnected = false;
  private isClosed = false;
  private readonly handle: Handle;
  /** On Windows, a file that stands in for a handle that had no time to connect. */
  private lastResort: number | undefined;

  /** `hasDescriptor` is false on Windows, where only the handle can write. */
  constructor(
    private readonly address: string,
    private readonly events: PipeEvents,
    private readonly hasDescriptor = process.platform !== 'win32',
  ) {
    const { Pipe: NativePipe, PipeConnectWrap, constants } = loadPipes();
    this.handle = new NativePipe(constants.SOCKET);
    this.handle.onread = (bytes): void => {
      if (bytes) events.received(Buffer.from(bytes).toString());
      else events.closed();
    };
    const request = new PipeConnectWrap();
    request.oncomplete = (status): void => this.connected(status);
    // On Windows this waits in the background for a pipe that is busy.
    this.handle.connect(request, address);
    this.handle.unref();
  }

  /** A connect or a write that is under way keeps the program alive, `unref` or not. */
  get keepsAlive(): boolean {
    return !this.isClosed && (!this.isConnected || this.handle.writeQueueSize > 0);
  }

  /** Writes what can be written without waiting, and returns how many bytes that was. */
  write(bytes: Buffer): number {
    // A local socket is connected as soon as the system call returns. Node only says so later.
    if (this.hasDescriptor) return writeNow(this.handle.fd, bytes);
    if (!this.isConnected || this.handle.writeQueueSize > MAX_QUEUED_BYTES) return 0;
    return this.writeByHandle(bytes);
  }

  /** The same, for a program whose event loop will not turn again. */
  writeLast(bytes: Buffer): number {
    if (this.hasDescriptor) return this.write(bytes);
    if (this.isConnected) {
      this.handle.setBlocking(true);
      return this.writeByHandle(bytes);
    }
    try {
      this.lastResort ??= open(this.address, 'r+');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EBUSY') return 0;
      throw error;
    }
    return writeNow(this.lastResort, bytes);
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.handle.close();
    if (this.lastResort !== undefined) close(this.lastResort);
  }

  private connected(status: number): void {
    if (this.isClosed) return;
    if (status !== 0) return this.events.closed();
    this.isConnected = true;
    this.handle.readStart();
  }

  private writeByHandle(bytes: Buffer): number {
    const { WriteWrap } = nativeBinding('stream_wrap') as { WriteWrap: new () => NativeRequest };
    const request = new WriteWrap();
    request.bytes = bytes;
    request.oncomplete = (status): void => {
      if (status !== 0) this.events.closed();
    };
    if (this.handle.writeBuffer(request, bytes) !== 0) throw new Error('The pipe is closed.');
    return bytes.length;
  }
}

function writeNow(descriptor: number, bytes: Buffer): number {
  try {
    return write(descriptor, bytes);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return 0;
    throw error;
  }
}
