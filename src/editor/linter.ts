import { join } from 'node:path';
import * as vscode from 'vscode';
import { Caller } from '../threads/calls';
import { isDependencyFile } from '../../instrumentation/protocol/files';
import type { Fix } from '../lint/fixes/edit';
import { MAX_LINTED_BYTES, MAY_MATTER, TOO_LARGE, languageOf } from '../lint/languages';
import type { Warning } from '../lint/lint';
import type { LintMethods } from '../project/lint-worker';

const AFTER_TYPING_MS = 200;
const ENDINGS: Record<string, string> = {
  typescript: '.ts',
  typescriptreact: '.tsx',
  javascript: '.js',
  javascriptreact: '.jsx',
  dart: '.dart',
};

export const LINTED: vscode.DocumentSelector = Object.keys(ENDINGS).flatMap((language) =>
  ['file', 'untitled'].map((scheme) => ({ language, scheme })),
);

/** A text that was never saved has no ending to tell its language by. */
const fileOf = ({ fileName, languageId }: vscode.TextDocument): string =>
  languageOf(fileName) ? fileName : fileName + ENDINGS[languageId];

/** Keeps the warnings of each open document. The parsers load in their thread when a document first needs them. */
export class Linter implements vscode.Disposable {
  readonly warnings = new Map<vscode.TextDocument, Warning[]>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly timers = new Map<vscode.TextDocument, NodeJS.Timeout>();
  private readonly worker = new Caller<LintMethods>(join(__dirname, 'lint-worker.cjs'), (error) =>
    this.log.error(error),
  );
  private readonly listening: vscode.Disposable;
  private lastFailure = '';

  constructor(private readonly log: vscode.LogOutputChannel) {
    const lintAll = (): void =>
      vscode.workspace.textDocuments.forEach((document) => this.schedule(document, 0));
    const config = vscode.workspace.createFileSystemWatcher('**/streamscope.config.json');
    this.listening = vscode.Disposable.from(
      config,
      config.onDidChange(lintAll),
      config.onDidCreate(lintAll),
      config.onDidDelete(lintAll),
      vscode.workspace.onDidChangeConfiguration(
        (event) => event.affectsConfiguration('streamscope.lint') && lintAll(),
      ),
      vscode.workspace.onDidOpenTextDocument((document) => this.schedule(document, 0)),
      vscode.workspace.onDidChangeTextDocument(({ document }) =>
        this.schedule(document, AFTER_TYPING_MS),
      ),
      vscode.workspace.onDidCloseTextDocument(
        (document) => this.warnings.delete(document) && this.changed.fire(),
      ),
    );
    lintAll();
  }

  fixes(document: vscode.TextDocument, line: number, kind: string): Promise<Fix[]> {
    return this.worker.call('fixes', fileOf(document), document.getText(), line, kind);
  }

  dispose(): void {
    this.timers.forEach(clearTimeout);
    this.listening.dispose();
    void this.worker.terminate();
  }

  private schedule(document: vscode.TextDocument, delay: number): void {
    if (!vscode.languages.match(LINTED, document) || isDependencyFile(document.fileName)) return;
    clearTimeout(this.timers.get(document));
    this.timers.set(
      document,
      setTimeout(() => void this.lint(document), delay),
    );
  }

  private async lint(document: vscode.TextDocument): Promise<void> {
    this.timers.delete(document);
    const [text, { version }] = [document.getText(), document];
    const isWanted =
      vscode.workspace.getConfiguration('streamscope', document).get<boolean>('lint') &&
      MAY_MATTER.test(text);
    const ask = (): Promise<Warning[]> =>
      text.length > MAX_LINTED_BYTES
        ? Promise.reject(new Error(TOO_LARGE))
        : this.worker.call('lint', fileOf(document), text);
    const warnings = !isWanted
      ? []
      : await ask().catch(({ message }: Error) => {
          if (message !== this.lastFailure)
            this.log.error(`Cannot lint ${document.fileName}: ${(this.lastFailure = message)}`);
          return [];
        });
    if (document.isClosed || document.version !== version) return;
    this.warnings.set(document, warnings);
    this.changed.fire();
  }
}
