import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { isDependencyFile } from '../../instrumentation/protocol/files';
import type { Offers } from '../lint/fixes';
import { MAX_LINTED_BYTES, TOO_LARGE, languageOf } from '../lint/languages';
import type { Warning } from '../lint/lint';
import type { LintMethods, Mistake } from '../project/lint-worker';
import { withoutMark } from '../source/location';
import { Caller } from '../threads/calls';

const AFTER_TYPING_MS = 200;
const CONFIG_FILE = 'streamscope.config.json';
const ENDINGS: Record<string, string> = {
  typescript: '.ts',
  typescriptreact: '.tsx',
  javascript: '.js',
  javascriptreact: '.jsx',
  dart: '.dart',
};

/** A component is known by its ending, whatever language the user has chosen for it. */
export const LINTED: vscode.DocumentSelector = [
  ...Object.keys(ENDINGS).flatMap((language) =>
    ['file', 'untitled'].map((scheme) => ({ language, scheme })),
  ),
  { scheme: 'file', pattern: '**/*.{vue,svelte}' },
];

/** All that lint may read besides the file in hand. */
const READ_FILES = `**/{${CONFIG_FILE},package.json,pubspec.yaml,[jt]sconfig*.json,*.[jt]s,*.[cm][jt]s,*.[jt]sx,*.dart}`;

/** A text that was never saved has no ending to tell its language by. */
const fileOf = ({ fileName, languageId }: vscode.TextDocument): string =>
  languageOf(fileName) ? fileName : fileName + ENDINGS[languageId];

const isConfig = ({ fileName, uri }: vscode.TextDocument): boolean =>
  uri.scheme === 'file' && basename(fileName) === CONFIG_FILE;

function noteOn(
  line: number,
  column: number,
  message: string,
  severity: vscode.DiagnosticSeverity,
): vscode.Diagnostic {
  const start = new vscode.Position(line - 1, column - 1);
  const diagnostic = new vscode.Diagnostic(new vscode.Range(start, start), message, severity);
  diagnostic.source = 'Streamscope lint';
  return diagnostic;
}

/**
 * Keeps the warnings of each open document. The parsers load in their thread, when first
 * needed.
 */
export class Linter implements vscode.Disposable {
  readonly warnings = new Map<vscode.TextDocument, Warning[]>();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** Mistakes in a configuration, and files that could not be linted. */
  private readonly notes = vscode.languages.createDiagnosticCollection('streamscope-lint');
  private readonly timers = new Map<vscode.TextDocument, NodeJS.Timeout>();
  private readonly worker = new Caller<LintMethods>(join(__dirname, 'lint-worker.cjs'), (error) =>
    this.log.error(error),
  );
  private readonly listening: vscode.Disposable;
  private rereading: NodeJS.Timeout | undefined;

  constructor(private readonly log: vscode.LogOutputChannel) {
    const { workspace } = vscode;
    const settings = workspace.createFileSystemWatcher(READ_FILES);
    const onSettings = (uri: vscode.Uri): void => this.readAgain(uri);
    this.listening = vscode.Disposable.from(
      this.notes,
      settings,
      settings.onDidChange(onSettings),
      settings.onDidCreate(onSettings),
      settings.onDidDelete(onSettings),
      workspace.onDidSaveTextDocument((document) => isConfig(document) && onSettings(document.uri)),
      workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('streamscope.lint')) this.lintAll();
      }),
      workspace.onDidOpenTextDocument((document) => this.schedule(document, 0)),
      workspace.onDidChangeTextDocument(({ document }) => this.schedule(document, AFTER_TYPING_MS)),
      workspace.onDidCloseTextDocument((document) => this.drop(document)),
    );
    this.lintAll();
  }

  offers(document: vscode.TextDocument, line: number, kind: string): Promise<Offers> {
    return this.worker.call('offers', fileOf(document), document.getText(), line, kind);
  }

  dispose(): void {
    this.timers.forEach(clearTimeout);
    clearTimeout(this.rereading);
    this.listening.dispose();
    void this.worker.terminate();
  }

  private lintAll(): void {
    for (const document of vscode.workspace.textDocuments) this.schedule(document, 0);
  }

  private readAgain(uri: vscode.Uri): void {
    if (isDependencyFile(uri.fsPath)) return;
    if (basename(uri.fsPath) === CONFIG_FILE) this.notes.delete(uri);
    // A build or a checkout changes many files at once.
    clearTimeout(this.rereading);
    this.rereading = setTimeout(() => {
      if (this.worker.isStarted) this.worker.call('forget').catch((error) => this.log.error(error));
      this.lintAll();
    }, AFTER_TYPING_MS);
  }

  private drop(document: vscode.TextDocument): void {
    if (!isConfig(document)) this.notes.delete(document.uri);
    if (this.warnings.delete(document)) this.changed.fire();
  }

  private schedule(document: vscode.TextDocument, delay: number): void {
    const isWanted = isConfig(document) || vscode.languages.match(LINTED, document) > 0;
    if (!isWanted || isDependencyFile(document.fileName)) return;
    clearTimeout(this.timers.get(document));
    const check = (): void => {
      this.timers.delete(document);
      const checking = isConfig(document) ? this.checkConfig(document) : this.lint(document);
      checking.catch((error: Error) => this.showFailure(document, error));
    };
    this.timers.set(document, setTimeout(check, delay));
  }

  private async checkConfig(document: vscode.TextDocument): Promise<void> {
    const text = withoutMark(document.getText());
    const mistake = await this.worker.call('checkConfig', document.fileName, text);
    if (mistake) this.showMistake(mistake);
    else this.notes.delete(document.uri);
  }

  private async lint(document: vscode.TextDocument): Promise<void> {
    const { version } = document;
    const text = document.getText();
    const isOn = vscode.workspace.getConfiguration('streamscope', document).get<boolean>('lint');
    if (isOn && text.length > MAX_LINTED_BYTES) throw new Error(TOO_LARGE);
    const answer = isOn ? await this.worker.call('lint', fileOf(document), text) : undefined;
    if (document.isClosed || document.version !== version) return;
    if (answer?.mistake) this.showMistake(answer.mistake);
    this.notes.delete(document.uri);
    this.warnings.set(document, answer?.warnings ?? []);
    this.changed.fire();
  }

  private showMistake({ location, reason }: Mistake): void {
    const message = `${reason} Until this is mended, lint uses its defaults.`;
    const note = noteOn(location.line, location.column, message, vscode.DiagnosticSeverity.Error);
    this.notes.set(vscode.Uri.file(location.file), [note]);
  }

  /** No squiggle must not be taken for no leak. */
  private showFailure(document: vscode.TextDocument, error: Error): void {
    this.drop(document);
    if (document.isClosed) return;
    const message = `This file is not linted: ${error.message}.`;
    this.notes.set(document.uri, [noteOn(1, 1, message, vscode.DiagnosticSeverity.Information)]);
  }
}
