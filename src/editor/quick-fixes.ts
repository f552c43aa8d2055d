import * as vscode from 'vscode';
import { SOURCE, kindOf } from './diagnostics';
import { LINTED, type Linter } from './linter';

/** Offers the same fixes on a warning and on a finding of a run. */
export function offerQuickFixes(linter: Linter): vscode.Disposable {
  return vscode.languages.registerCodeActionsProvider(
    LINTED,
    {
      async provideCodeActions(document, _range, { diagnostics }) {
        const actions = diagnostics
          .filter(({ source }) => source === SOURCE)
          .map(async (diagnostic) => {
            const fixes = await linter.fixes(
              document,
              diagnostic.range.start.line + 1,
              kindOf(diagnostic),
            );
            return fixes.map(({ title, edits }, index) => {
              const edit = new vscode.WorkspaceEdit();
              for (const { start, end, text } of edits)
                edit.replace(
                  document.uri,
                  new vscode.Range(document.positionAt(start), document.positionAt(end)),
                  text,
                );
              // The last one only silences.
              return Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), {
                edit,
                diagnostics: [diagnostic],
                isPreferred: index === 0 && fixes.length > 1,
              });
            });
          });
        return (await Promise.all(actions)).flat();
      },
    },
    { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
  );
}
