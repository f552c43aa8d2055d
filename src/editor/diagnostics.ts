import * as vscode from 'vscode';
import { certaintyText } from '../findings/units';
import { addTo } from '../groups';
import type { Warning } from '../lint/lint';
import { messageOf } from '../report/json';
import type { Finding, Location, Snapshot } from '../view/snapshot';
import { uriOf } from './documents';
import type { Engine } from './engine';
import type { Linter } from './linter';
import { pointAt } from './positions';

export const SOURCE = 'Streamscope';
/** A gap has a source of its own, because it is no fault in the code and has no quick fix. */
const GAP_SOURCE = 'Streamscope (not seen)';
/** Counts in a message change all the time, and a hover that is redrawn faster cannot be read. */
const REFRESH_MS = 1000;

type DiagnosticsByUri = Map<string, vscode.Diagnostic[]>;

export function kindOf({ code }: vscode.Diagnostic): string {
  return String(typeof code === 'object' ? code.value : code);
}

/** A diagnostic's code, as a link to its page in the docs that the extension carries. */
function linkedCode(folder: 'findings' | 'rules', kind: string): vscode.Diagnostic['code'] {
  const page = vscode.Uri.joinPath(vscode.Uri.file(__dirname), `../docs/${folder}/${kind}.md`);
  return { value: kind, target: page };
}

function severityOf(level: Warning['level']): vscode.DiagnosticSeverity {
  const { Error, Information, Warning } = vscode.DiagnosticSeverity;
  if (level === 'error') return Error;
  // VS Code leaves what it calls a hint out of the Problems view.
  return level === 'hint' ? Information : Warning;
}

function diagnosticOf(
  finding: Finding,
  range: vscode.Range,
  level: Warning['level'],
  locate: (location: Location) => vscode.Location,
): vscode.Diagnostic {
  const certainty = finding.certainty
    ? `\nCertainty: ${certaintyText(finding.certainty, finding)}.`
    : '';
  const message = messageOf(finding) + certainty;
  const diagnostic = new vscode.Diagnostic(range, message, severityOf(level));
  diagnostic.source = SOURCE;
  diagnostic.code = linkedCode('findings', finding.kind);
  diagnostic.relatedInformation = finding.related.map(({ message, location }) => {
    return new vscode.DiagnosticRelatedInformation(locate(location), message);
  });
  return diagnostic;
}

function lintDiagnostic({ uri }: vscode.TextDocument, warning: Warning): vscode.Diagnostic {
  const start = pointAt(warning.location);
  const range = new vscode.Range(start, start.translate(0, warning.length));
  const locate = (location: Location): vscode.Location =>
    new vscode.Location(uri, pointAt(location));
  const diagnostic = diagnosticOf(warning, range, warning.level, locate);
  diagnostic.code = linkedCode('rules', warning.kind);
  return diagnostic;
}

/** Takes the lint warning on a finding's line out of `others`, and folds it into the finding. */
function absorbWarning(
  diagnostic: vscode.Diagnostic,
  uri: vscode.Uri,
  others: vscode.Diagnostic[],
): void {
  // Of these, only a lint warning has a code.
  const warning = others.find(
    ({ code, range }) =>
      typeof code === 'object' && range.start.line === diagnostic.range.start.line,
  );
  if (typeof warning?.code !== 'object') return;
  others.splice(others.indexOf(warning), 1);
  diagnostic.code = { value: kindOf(diagnostic), target: warning.code.target };
  diagnostic.relatedInformation?.push(
    new vscode.DiagnosticRelatedInformation(
      new vscode.Location(uri, warning.range),
      `This confirms ${kindOf(warning)}: ${warning.message}`,
    ),
  );
}

function diagnosticsOf({ snapshot, positions }: Engine, linter: Linter): DiagnosticsByUri {
  const { findings, gaps } = snapshot;
  const locate = (location: Location): vscode.Location =>
    new vscode.Location(uriOf(location.file), positions.follow({ location }).range.start);
  const byUri: DiagnosticsByUri = new Map();
  for (const [document, warnings] of linter.warnings) {
    const diagnostics = warnings.map((warning) => lintDiagnostic(document, warning));
    byUri.set(document.uri.toString(), diagnostics);
  }

  // These are added after the loop, so that one finding is never taken for a warning by the next.
  const ofFindings: [uri: string, diagnostic: vscode.Diagnostic][] = [];
  for (const finding of findings) {
    const range = positions.squiggleOf(finding);
    if (!range) continue;
    const uri = uriOf(finding.location.file);
    const isError = finding.kind === 'uncaught-error';
    const diagnostic = diagnosticOf(finding, range, isError ? 'error' : 'warning', locate);
    if (!isError) absorbWarning(diagnostic, uri, byUri.get(uri.toString()) ?? []);
    ofFindings.push([uri.toString(), diagnostic]);
  }
  for (const [uri, diagnostic] of ofFindings) addTo(byUri, uri, diagnostic);

  for (const { message, location } of gaps) {
    if (!location) continue;
    const { uri, range } = locate(location);
    const diagnostic = new vscode.Diagnostic(range, message, vscode.DiagnosticSeverity.Information);
    diagnostic.source = GAP_SOURCE;
    addTo(byUri, uri.toString(), diagnostic);
  }
  return byUri;
}

/** This changes when a squiggle comes, goes or moves, and not when only its counts do. */
function layoutOf({ findings, gaps }: Snapshot): string {
  const ofFindings = findings.map(({ kind, location }) => [kind, location]);
  const ofGaps = gaps.flatMap(({ location }) => location ?? []);
  return JSON.stringify([ofFindings, ofGaps]);
}

/** What has been published for one file. */
interface Published {
  /** Where its squiggles are, and what they say apart from their counts. */
  readonly layout: string;
  readonly content: string;
}

function wordsOf({ message }: vscode.Diagnostic): string {
  return message.replace(/\d[\d,.]* ?\w*/g, '');
}

function publishedAs(diagnostics: vscode.Diagnostic[]): Published {
  return {
    layout: JSON.stringify(diagnostics.map((each) => [each.range, kindOf(each), wordsOf(each)])),
    content: JSON.stringify(diagnostics.map((each) => [each.message, each.relatedInformation])),
  };
}

/** VS Code cancels a request for quick fixes whenever the file's diagnostics are set. */
function mayWantFixes(uri: string): boolean {
  return vscode.window.activeTextEditor?.document.uri.toString() === uri;
}

/** Shows each lint warning, each finding, and each gap that has a location, as a squiggle. */
export function showDiagnostics(engine: Engine, linter: Linter): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('streamscope');
  const published = new Map<string, Published>();
  let shownLayout = '';
  let timer: NodeJS.Timeout | undefined;

  function publishFile(uri: string, diagnostics: vscode.Diagnostic[]): void {
    const before = published.get(uri);
    const after = publishedAs(diagnostics);
    if (before?.layout === after.layout) {
      const isRunning = engine.snapshot.programs.some(({ status }) => status === 'running');
      if (before.content === after.content) return;
      if (isRunning && mayWantFixes(uri)) return;
    }
    published.set(uri, after);
    collection.set(vscode.Uri.parse(uri), diagnostics);
  }

  function publish(): void {
    clearTimeout(timer);
    timer = undefined;
    const byUri = diagnosticsOf(engine, linter);
    for (const uri of published.keys()) {
      if (byUri.has(uri)) continue;
      published.delete(uri);
      collection.delete(vscode.Uri.parse(uri));
    }
    for (const [uri, diagnostics] of byUri) publishFile(uri, diagnostics);
  }

  function hasSquiggles(): boolean {
    const { findings, gaps } = engine.snapshot;
    return findings.length > 0 || gaps.some((gap) => gap.location);
  }

  function onDocument({ uri }: vscode.TextDocument): void {
    if (uri.scheme === 'file' && hasSquiggles()) publish();
  }

  function onSnapshot(snapshot: Snapshot): void {
    const layout = layoutOf(snapshot);
    if (layout !== shownLayout) publish();
    else if (hasSquiggles()) timer ??= setTimeout(publish, REFRESH_MS);
    shownLayout = layout;
  }

  return vscode.Disposable.from(
    collection,
    engine.onDidChange(onSnapshot),
    linter.onDidChange(publish),
    vscode.workspace.onDidChangeTextDocument(({ document }) => onDocument(document)),
    vscode.workspace.onDidOpenTextDocument(onDocument),
    vscode.workspace.onDidCloseTextDocument(onDocument),
    { dispose: () => clearTimeout(timer) },
  );
}
