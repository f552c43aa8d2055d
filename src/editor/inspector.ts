import * as vscode from 'vscode';
import type { FromPage, ToPage } from '../view/messages';
import { INSPECTOR_FILES, inspectorPage } from '../view/page';
import type { Engine } from './engine';

const VIEW_TYPE = 'streamscope.inspector';

/** Puts the inspector in a panel, and keeps it fed. The page holds no data of its own, so it can be dropped while hidden. */
export function hostInspector(panel: vscode.WebviewPanel, engine: Engine): void {
  const { webview } = panel;
  const dist = vscode.Uri.file(__dirname);
  const urlOf = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const send = (): void =>
    void (
      panel.visible &&
      webview.postMessage({ type: 'snapshot', snapshot: engine.snapshot } satisfies ToPage)
    );
  const receive = (message: FromPage): void => {
    if (message.type === 'ready') send();
    else if (message.type === 'reveal')
      void vscode.commands.executeCommand('streamscope.reveal', message.location);
    else if (message.type === 'ask')
      void engine.call('ask', message.question).then(
        (answer) =>
          webview.postMessage({ type: 'answer', id: message.id, answer } satisfies ToPage),
        () => undefined,
      );
    else if (message.type === 'export')
      void vscode.workspace
        .openTextDocument({ language: message.language, content: message.text })
        .then((document) => vscode.window.showTextDocument(document, vscode.ViewColumn.One));
    else if (!engine.snapshot.isReplay) void vscode.commands.executeCommand('streamscope.runDemo');
  };
  const subscriptions = vscode.Disposable.from(
    engine.onDidChange(send),
    webview.onDidReceiveMessage(receive),
    panel.onDidChangeViewState(send),
  );
  panel.onDidDispose(() => subscriptions.dispose());
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [dist] };
  webview.html = inspectorPage({
    script: urlOf(INSPECTOR_FILES.script),
    style: urlOf(INSPECTOR_FILES.style),
    source: webview.cspSource,
  });
}

/** The one panel that shows live programs. */
export class LiveInspector implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private readonly serializer = vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
    deserializeWebviewPanel: (panel) =>
      Promise.resolve(this.panel ? void panel.dispose() : this.adopt(panel)),
  });

  constructor(private readonly engine: Engine) {}

  show({ preserveFocus = false } = {}): void {
    if (this.panel) this.panel.reveal(undefined, preserveFocus);
    else
      this.adopt(
        vscode.window.createWebviewPanel(VIEW_TYPE, 'Streamscope', {
          viewColumn: vscode.ViewColumn.Beside,
          preserveFocus,
        }),
      );
  }

  dispose(): void {
    this.serializer.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    panel.onDidDispose(() => void (this.panel = undefined));
    hostInspector(panel, this.engine);
  }
}
