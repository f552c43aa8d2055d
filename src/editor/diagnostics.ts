import * as vscode from 'vscode';
import { addTo } from '../model/links';
import { messageOf } from '../report/json';
import type { Finding } from '../view/snapshot';
import type { Engine } from './engine';
import { currentRange, pointAt } from './positions';

/** Counts in a message change all the time. A hover that is redrawn more often than this cannot be read. */
const REFRESH_MS = 1000;

function diagnosticOf(finding: Finding, range: vscode.Range): vscode.Diagnostic {
  const severity = finding.kind === 'uncaught-error' ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Warning;
  const diagnostic = new vscode.Diagnostic(range, messageOf(finding), severity);
  diagnostic.source = 'Streamscope';
  diagnostic.code = finding.kind;
  diagnostic.relatedInformation = finding.related.map(({ message, location }) =>
    new vscode.DiagnosticRelatedInformation(new vscode.Location(vscode.Uri.file(location.file), pointAt(location)), message));
  return diagnostic;
}

/** Shows each finding as a squiggle on its line. */
export function showDiagnostics(engine: Engine): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('streamscope');
  let shown = '';
  let timer: NodeJS.Timeout | undefined;

  const publish = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const byFile = new Map<string, vscode.Diagnostic[]>();
    for (const finding of engine.snapshot.findings) {
      const range = currentRange(finding.location, finding.excerpt);
      if (range) addTo(byFile, finding.location.file, diagnosticOf(finding, range));
    }
    collection.clear();
    for (const [file, diagnostics] of byFile) collection.set(vscode.Uri.file(file), diagnostics);
  };
  const onEdit = ({ document }: vscode.TextDocumentChangeEvent): void => {
    if (engine.snapshot.findings.some(({ location }) => vscode.Uri.file(location.file).fsPath === document.uri.fsPath)) publish();
  };
  const onSnapshot = (): void => {
    const places = JSON.stringify(engine.snapshot.findings.map(({ kind, location }) => [kind, location]));
    if (places !== shown) publish();
    else if (engine.snapshot.findings.length > 0) timer ??= setTimeout(publish, REFRESH_MS);
    shown = places;
  };
  return vscode.Disposable.from(collection, engine.onDidChange(onSnapshot), vscode.workspace.onDidChangeTextDocument(onEdit), { dispose: () => clearTimeout(timer) });
}
