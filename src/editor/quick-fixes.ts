import * as vscode from 'vscode';
import type { Edit, Fix } from '../lint/fixes/edit';
import { SOURCE, kindOf } from './diagnostics';
import { LINTED, type Linter } from './linter';

function rangeOf(document: vscode.TextDocument, { start, end }: Edit): vscode.Range {
  return new vscode.Range(document.positionAt(start), document.positionAt(end));
}

function fixing(document: vscode.TextDocument, { title, edits, isSafe }: Fix): vscode.CodeAction {
  const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
  action.edit = new vscode.WorkspaceEdit();
  for (const edit of edits) action.edit.replace(document.uri, rangeOf(document, edit), edit.text);
  // Auto Fix applies the preferred action without asking.
  action.isPreferred = isSafe;
  return action;
}

/** Leaves the cursor where the reason goes. The comment silences nothing until it has one. */
function silencing(document: vscode.TextDocument, kind: string, edit: Edit): vscode.CodeAction {
  const title = `Silence ${kind} here, with a reason`;
  const action = new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix);
  // The editor indents a snippet's further lines as the line that it is put into.
  const comment = edit.text.trimStart().replace(/\r?\n$/, '');
  const { line } = document.positionAt(edit.start);
  const at = new vscode.Position(line, document.lineAt(line).firstNonWhitespaceCharacterIndex);
  const snippet = new vscode.SnippetString().appendText(comment).appendTabstop(0).appendText('\n');
  action.edit = new vscode.WorkspaceEdit();
  action.edit.set(document.uri, [vscode.SnippetTextEdit.insert(at, snippet)]);
  return action;
}

async function actionsFor(
  linter: Linter,
  document: vscode.TextDocument,
  diagnostic: vscode.Diagnostic,
): Promise<vscode.CodeAction[]> {
  const kind = kindOf(diagnostic);
  const { fixes, silence } = await linter.offers(document, diagnostic.range.start.line + 1, kind);
  const actions = [
    ...fixes.map((fix) => fixing(document, fix)),
    silencing(document, kind, silence),
  ];
  for (const action of actions) action.diagnostics = [diagnostic];
  return actions;
}

/** Offers the same fixes on a warning and on a finding of a run. */
export function offerQuickFixes(linter: Linter): vscode.Disposable {
  const provider: vscode.CodeActionProvider = {
    async provideCodeActions(document, _range, { diagnostics }) {
      const ours = diagnostics.filter(({ source }) => source === SOURCE);
      return (await Promise.all(ours.map((each) => actionsFor(linter, document, each)))).flat();
    },
  };
  const providedCodeActionKinds = [vscode.CodeActionKind.QuickFix];
  return vscode.languages.registerCodeActionsProvider(LINTED, provider, {
    providedCodeActionKinds,
  });
}
