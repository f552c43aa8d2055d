import { Requests } from '../src/requests';
import type { FromPage, ToPage } from '../src/view/messages';
import type { Answers, Question } from '../src/view/questions';
import type { Snapshot } from '../src/view/snapshot';

/** What the page is shown in: VS Code, or a browser tab served by the command. */
interface Container {
  readonly isEditor: boolean;
  send(message: FromPage): void;
  /** The editor opens the text, and a browser downloads it. */
  export(name: string, text: string): void;
  /** What the user chose, kept while the page is hidden or reloaded. */
  load(): unknown;
  save(state: unknown): void;
}

export interface Host extends Container {
  ask<Q extends Question>(question: Q): Promise<Answers[Q['kind']] | undefined>;
}

export interface Listener {
  onSnapshot(snapshot: Snapshot): void;
  onDisconnected(reason: string): void;
}

interface VsCodeApi {
  postMessage(message: FromPage): void;
  getState(): unknown;
  setState(state: unknown): void;
}

declare const acquireVsCodeApi: (() => VsCodeApi) | undefined;

function inEditor(api: VsCodeApi, onMessage: (message: ToPage) => void): Container {
  window.addEventListener('message', ({ data, origin }: MessageEvent<ToPage>) => {
    if (origin === window.origin) onMessage(data);
  });
  api.postMessage({ type: 'ready' });
  return {
    isEditor: true,
    send: (message) => api.postMessage(message),
    export: (name, text) =>
      api.postMessage({
        type: 'export',
        language: name.endsWith('.svg') ? 'xml' : 'markdown',
        text,
      }),
    load: () => api.getState(),
    save: (state) => api.setState(state),
  };
}

function inBrowser(
  onMessage: (message: ToPage) => void,
  onDisconnected: Listener['onDisconnected'],
): Container {
  const socket = new WebSocket(`ws://${location.host}/${location.hash.slice(1)}`);
  // Each run has a token of its own. On the same port only the fragment changes, which loads nothing.
  const storageKey = `streamscope ${location.hash}`;
  window.addEventListener('hashchange', () => location.reload());
  let wasOpen = false;
  socket.addEventListener('open', () => {
    wasOpen = true;
  });
  socket.addEventListener('message', ({ data }: MessageEvent<string>) =>
    onMessage(JSON.parse(data) as ToPage),
  );
  socket.addEventListener('close', () =>
    onDisconnected(
      wasOpen
        ? 'Streamscope has stopped. This is the last that it showed.'
        : 'Cannot connect. Open the whole address that Streamscope printed, with the part after the #.',
    ),
  );
  return {
    isEditor: false,
    send(message): void {
      if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(message));
    },
    export(name, text): void {
      const href = URL.createObjectURL(new Blob([text]));
      Object.assign(document.createElement('a'), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 10_000);
    },
    load: () => JSON.parse(sessionStorage.getItem(storageKey) ?? 'null') as unknown,
    save: (state) => sessionStorage.setItem(storageKey, JSON.stringify(state)),
  };
}

export function connect({ onSnapshot, onDisconnected }: Listener): Host {
  const requests = new Requests();
  const onMessage = (message: ToPage): void => {
    if (message.type === 'snapshot') return onSnapshot(message.snapshot);
    requests.resolve(message.id, message.answer);
  };
  const container =
    typeof acquireVsCodeApi === 'function'
      ? inEditor(acquireVsCodeApi(), onMessage)
      : inBrowser(onMessage, onDisconnected);
  return {
    ...container,
    ask: (question) =>
      requests.send((id) => container.send({ type: 'ask', id, question })) as Promise<never>,
  };
}
