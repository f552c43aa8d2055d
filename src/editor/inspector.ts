import * as vscode from 'vscode';
import type { FromPage, ToPage } from '../view/messages';
import { INSPECTOR_FILES, inspectorPage } from '../view/page';
import type { Engine } from './engine';

const VIEW_TYPE = 'streamscope.inspector';

/** Does what the page asks for. */
async function serve(message: FromPage, webview: vscode.Webview, engine: Engine): Promise<void> {
  switch (message.type) {
    case 'ready':
      await webview.postMessage({ type: 'snapshot', snapshot: engine.snapshot } satisfies ToPage);
      return;
    case 'reveal':
      await engine.positions.reveal(message);
      return;
    case 'ask': {
      // The engine reports its own crash, and the page then gets no answer.
      const answer = await engine.call('ask', message.question).catch(() => undefined);
      await webview.postMessage({ type: 'answer', id: message.id, answer } satisfies ToPage);
      return;
    }
    case 'export': {
      const { language, text } = message;
      const document = await vscode.workspace.openTextDocument({ language, content: text });
      await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
      return;
    }
    case 'demo':
      if (!engine.snapshot.isReplay) await vscode.commands.executeCommand('streamscope.runDemo');
  }
}

/**
 * Puts the inspector in a panel, and sends it each snapshot. The page holds no data of its own, so
 * VS Code may drop it while it is hidden.
 */
export function hostInspector(panel: vscode.WebviewPanel, engine: Engine): void {
  const { webview } = panel;
  const dist = vscode.Uri.file(__dirname);
  const urlOf = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const send = (): void => {
    if (!panel.visible) return;
    void webview.postMessage({ type: 'snapshot', snapshot: engine.snapshot } satisfies ToPage);
  };
  const subscriptions = vscode.Disposable.from(
    engine.onDidChange(send),
    webview.onDidReceiveMessage((message: FromPage) => serve(message, webview, engine)),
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
    deserializeWebviewPanel: async (panel) => {
      if (this.panel) panel.dispose();
      else this.adopt(panel);
    },
  });

  constructor(private readonly engine: Engine) {}

  show({ preserveFocus = false } = {}): void {
    if (this.panel) return this.panel.reveal(undefined, preserveFocus);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus };
    this.adopt(vscode.window.createWebviewPanel(VIEW_TYPE, 'Streamscope', options));
  }

  dispose(): void {
    this.serializer.dispose();
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    panel.onDidDispose(() => {
      this.panel = undefined;
    });
    hostInspector(panel, this.engine);
  }
}
