import type { FromPage, ToPage } from '../src/view/messages';

/** What the page is shown in: VS Code, or a browser tab served by the command. */
export interface Host {
  readonly isEditor: boolean;
  send(message: FromPage): void;
  /** What the user chose, kept while the page is hidden or reloaded. */
  load(): unknown;
  save(state: unknown): void;
}

export interface Listener {
  onMessage(message: ToPage): void;
  onDisconnected(reason: string): void;
}

interface VsCodeApi {
  postMessage(message: FromPage): void;
  getState(): unknown;
  setState(state: unknown): void;
}

declare const acquireVsCodeApi: (() => VsCodeApi) | undefined;

function editorHost(api: VsCodeApi, listener: Listener): Host {
  window.addEventListener('message', ({ data, origin }: MessageEvent<ToPage>) => origin === window.origin && listener.onMessage(data));
  api.postMessage({ type: 'ready' });
  return { isEditor: true, send: (message) => api.postMessage(message), load: () => api.getState(), save: (state) => api.setState(state) };
}

function browserHost(listener: Listener): Host {
  const socket = new WebSocket(`ws://${location.host}/${location.hash.slice(1)}`);
  let wasOpen = false;
  socket.addEventListener('open', () => void (wasOpen = true));
  socket.addEventListener('message', ({ data }: MessageEvent<string>) => listener.onMessage(JSON.parse(data) as ToPage));
  socket.addEventListener('close', () => listener.onDisconnected(wasOpen
    ? 'Streamscope has stopped. This is the last that it showed.'
    : 'Cannot connect. Open the whole address that Streamscope printed, with the part after the #.'));
  return {
    isEditor: false,
    send: (message) => socket.readyState === socket.OPEN && socket.send(JSON.stringify(message)),
    load: () => JSON.parse(sessionStorage.getItem('streamscope') ?? 'null') as unknown,
    save: (state) => sessionStorage.setItem('streamscope', JSON.stringify(state)),
  };
}

export function connect(listener: Listener): Host {
  return typeof acquireVsCodeApi === 'function' ? editorHost(acquireVsCodeApi(), listener) : browserHost(listener);
}
