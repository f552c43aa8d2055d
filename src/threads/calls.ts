// Calls from one thread to the methods of another.
import { Worker, parentPort } from 'node:worker_threads';
import { Requests } from '../requests';

type Methods = Record<string, (...args: never[]) => unknown>;

interface MethodCall {
  id: number;
  method: string;
  args: never[];
}

type FromWorker<News> =
  | { type: 'result'; id: number; value: unknown }
  | { type: 'failure'; id: number; message: string }
  | { type: 'news'; news: News };

function post<News>(message: FromWorker<News>): void {
  parentPort?.postMessage(message);
}

/** Answers a `Caller`, in the worker. */
export function serveCalls(methods: Methods): void {
  parentPort?.on('message', async ({ id, method, args }: MethodCall) => {
    try {
      post({ type: 'result', id, value: await methods[method]?.(...args) });
    } catch (error) {
      post({ type: 'failure', id, message: (error as Error).message });
    }
  });
}

/** Tells the `Caller` something that it did not ask for, from the worker. */
export function postNews<News>(news: News): void {
  post({ type: 'news', news });
}

/** Starts its thread at the first call, and again after a crash. */
export class Caller<M extends Methods, News = never> {
  private worker: Worker | undefined;
  private readonly requests = new Requests();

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
    const result = this.requests.send((id) => {
      this.worker ??= this.start();
      this.worker.postMessage({ id, method, args });
    });
    return result as Promise<Awaited<ReturnType<M[K]>>>;
  }

  async terminate(): Promise<void> {
    await this.worker?.terminate();
  }

  private start(): Worker {
    const worker = new Worker(this.file);
    worker.on('message', (message: FromWorker<News>) => this.receive(message));
    worker.on('error', (error) => {
      this.requests.rejectAll(error);
      this.worker = undefined;
      this.onCrash(error);
    });
    return worker;
  }

  private receive(message: FromWorker<News>): void {
    switch (message.type) {
      case 'result':
        return this.requests.resolve(message.id, message.value);
      case 'failure':
        return this.requests.reject(message.id, new Error(message.message));
      case 'news':
        return this.onNews?.(message.news);
    }
  }
}
