// Calls from one thread to the methods of another.
import { Worker, parentPort } from 'node:worker_threads';

type Methods = Record<string, (...args: never[]) => unknown>;
type Answer = { id: number; value?: unknown; failure?: string };

/** In the worker. */
export function serveCalls(methods: Methods): void {
  parentPort?.on(
    'message',
    ({ id, method, args }: { id: number; method: string; args: never[] }) => {
      new Promise((resolve) => resolve(methods[method]?.(...args))).then(
        (value) => parentPort?.postMessage({ id, value } satisfies Answer),
        (error: unknown) =>
          parentPort?.postMessage({ id, failure: (error as Error).message } satisfies Answer),
      );
    },
  );
}

/** Starts its thread at the first call, and again after a crash. */
export class Caller<M extends Methods, News = never> {
  private worker: Worker | undefined;
  private readonly calls = new Map<
    number,
    { resolve: (value: never) => void; reject: (error: Error) => void }
  >();
  private lastCall = 0;

  /** `onNews` gets what the worker posts of its own accord. */
  constructor(
    private readonly file: string,
    private readonly onCrash: (error: Error) => void,
    private readonly onNews?: (news: News) => void,
  ) {}

  get isStarted(): boolean {
    return this.worker !== undefined;
  }

  call<K extends keyof M>(
    method: K,
    ...args: Parameters<M[K]>
  ): Promise<Awaited<ReturnType<M[K]>>> {
    return new Promise((resolve, reject) => {
      this.calls.set(++this.lastCall, { resolve, reject });
      (this.worker ??= this.start()).postMessage({ id: this.lastCall, method, args });
    });
  }

  async terminate(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    return new Worker(this.file)
      .on('message', (message: Answer) => {
        const call = this.calls.get(message.id);
        this.calls.delete(message.id);
        if (!call) this.onNews?.(message as News);
        else if (message.failure === undefined) call.resolve(message.value as never);
        else call.reject(new Error(message.failure));
      })
      .on('error', (error) => {
        for (const { reject } of this.calls.values()) reject(error);
        this.calls.clear();
        this.worker = undefined;
        this.onCrash(error);
      });
  }
}
