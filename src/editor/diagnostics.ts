import * as vscode from 'vscode';
import type { Warning } from '../lint/lint';
import { addTo } from '../groups';
import { messageOf } from '../report/json';
import type { Finding } from '../view/snapshot';
import type { Engine } from './engine';
import type { Linter } from './linter';
import { currentRange, pointAt } from './positions';

export const SOURCE = 'Streamscope';
/** Counts in a message change all the time. A hover that is redrawn more often than this cannot be read. */
const REFRESH_MS = 1000;

export const kindOf = ({ code }: vscode.Diagnostic): string =>
  String(typeof code === 'object' ? code.value : code);

function diagnosticOf(
  finding: Finding,
  range: vscode.Range,
  isError: boolean,
  uriOf: (file: string) => vscode.Uri,
): vscode.Diagnostic {
  const diagnostic = new vscode.Diagnostic(
    range,
    messageOf(finding),
    isError ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Warning,
  );
  diagnostic.source = SOURCE;
  diagnostic.code = finding.kind;
  diagnostic.relatedInformation = finding.related.map(
    ({ message, location }) =>
      new vscode.DiagnosticRelatedInformation(
        new vscode.Location(uriOf(location.file), pointAt(location)),
        message,
      ),
  );
  return diagnostic;
}

function lintDiagnostic({ uri }: vscode.TextDocument, warning: Warning): vscode.Diagnostic {
  const start = pointAt(warning.location);
  const diagnostic = diagnosticOf(
    warning,
    new vscode.Range(start, start.translate(0, warning.length)),
    warning.level === 'error',
    () => uri,
  );
  diagnostic.code = {
    value: warning.kind,
    target: vscode.Uri.joinPath(vscode.Uri.file(__dirname), `../docs/rules/${warning.kind}.md`),
  };
  return diagnostic;
}

/** Shows each warning and each finding as a squiggle. Where a run confirms a warning, they are one, with the run's evidence. */
export function showDiagnostics(engine: Engine, linter: Linter): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('streamscope');
  let shown = '';
  let timer: NodeJS.Timeout | undefined;

  const publish = (): void => {
    clearTimeout(timer);
    timer = undefined;
    const byUri = new Map(
      [...linter.warnings].map(([document, warnings]) => [
        document.uri.toString(),
        warnings.map((each) => lintDiagnostic(document, each)),
      ]),
    );
    for (const finding of engine.snapshot.findings) {
      const range = currentRange(finding.location, finding.excerpt);
      const uri = vscode.Uri.file(finding.location.file).toString();
      if (!range) continue;
      const diagnostic = diagnosticOf(
        finding,
        range,
        finding.kind === 'uncaught-error',
        vscode.Uri.file,
      );
      const others = byUri.get(uri) ?? [];
      const confirmed = others.findIndex(
        (each) =>
          typeof each.code === 'object' &&
          each.range.start.line === range.start.line &&
          finding.kind !== 'uncaught-error',
      );
      for (const warning of confirmed < 0 ? [] : others.splice(confirmed, 1)) {
        diagnostic.code = {
          value: finding.kind,
          target: (warning.code as { target: vscode.Uri }).target,
        };
        diagnostic.relatedInformation?.push(
          new vscode.DiagnosticRelatedInformation(
            new vscode.Location(vscode.Uri.parse(uri), warning.range),
            `This confirms ${kindOf(warning)}: ${warning.message}`,
          ),
        );
      }
      addTo(byUri, uri, diagnostic);
    }
    collection.forEach((uri) => byUri.has(uri.toString()) || collection.delete(uri));
    for (const [uri, diagnostics] of byUri) collection.set(vscode.Uri.parse(uri), diagnostics);
  };
  const onEdit = ({ document }: vscode.TextDocumentChangeEvent): void => {
    if (
      engine.snapshot.findings.some(
        ({ location }) => vscode.Uri.file(location.file).fsPath === document.uri.fsPath,
      )
    )
      publish();
  };
  const onSnapshot = (): void => {
    const places = JSON.stringify(
      engine.snapshot.findings.map(({ kind, location }) => [kind, location]),
    );
    if (places !== shown) publish();
    else if (engine.snapshot.findings.length > 0) timer ??= setTimeout(publish, REFRESH_MS);
    shown = places;
  };
  return vscode.Disposable.from(
    collection,
    engine.onDidChange(onSnapshot),
    linter.onDidChange(publish),
    vscode.workspace.onDidChangeTextDocument(onEdit),
    { dispose: () => clearTimeout(timer) },
  );
}
