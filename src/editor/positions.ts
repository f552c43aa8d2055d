import * as vscode from 'vscode';
import { getOrAdd } from '../groups';
import { indentOf } from '../source/layout';
import { wordLength, type Location } from '../source/location';
import { silencedKinds, silences } from '../source/silence';
import type { Finding, ProgramView, Snapshot } from '../view/snapshot';
import { currentText, savedText, uriOf } from './documents';
import { followLines, type FollowedLine } from './line-map';

/** Runs of this many different texts of one file can be shown at once. */
const MAX_VERSIONS = 4;

/** A location of a run, with the lines around it as they were then, where those are known. */
export interface Cited {
  readonly location: Location;
  readonly excerpt?: Finding['excerpt'];
}

/** A file's text as a program ran it. */
interface Version {
  readonly stamp: string;
  readonly lines: string[];
  now?: { stamp: string; lines: string[]; followed: FollowedLine[] };
}

export interface Followed {
  readonly range: vscode.Range;
  /** False once its line has been changed or removed. */
  readonly isKept: boolean;
  /** The file's lines as they are now. */
  readonly lines: readonly string[];
}

export function pointAt({ line, column }: Location): vscode.Position {
  return new vscode.Position(Math.max(0, line - 1), Math.max(0, column - 1));
}

/** An excerpt's long lines are cut short. */
function agrees({ lines }: Version, excerpt: Cited['excerpt']): boolean {
  if (!excerpt) return true;
  return excerpt.lines.every((text, at) => lines[excerpt.firstLine - 1 + at]?.startsWith(text));
}

function citedBy({ nodes, errors }: ProgramView): Cited[] {
  const stackLines = errors.flatMap(({ chain }) => chain.flatMap(({ stack }) => stack));
  return [...nodes, ...stackLines].filter((each) => each.location) as Cited[];
}

function rangeOn(index: number, code: string, column: number): vscode.Range {
  const start = pointAt({ file: '', line: index + 1, column });
  return new vscode.Range(start, start.translate(0, wordLength(code, column)));
}

/** Follows the locations of a session's runs through the edits that have been made since. */
export class Positions {
  /** Oldest first. */
  private readonly versions = new Map<string, Version[]>();
  private readonly filesByProgram = new Map<number, Set<string>>();

  /** Keeps the text of each file that a program names for the first time, or has loaded again. */
  remember({ programs, findings }: Snapshot): void {
    const shown = new Set(programs.map(({ id }) => id));
    for (const id of this.filesByProgram.keys()) {
      if (!shown.has(id)) this.filesByProgram.delete(id);
    }
    for (const program of programs) {
      const files = getOrAdd(this.filesByProgram, program.id, () => new Set());
      for (const { location } of citedBy(program)) {
        if (!files.has(location.file)) this.read(location.file);
        files.add(location.file);
      }
    }
    for (const finding of findings) {
      for (const cited of [finding, ...finding.related]) {
        if (!this.versionOf(cited)) this.read(cited.location.file);
      }
    }
  }

  /** Where a location is in the text as it is now. */
  follow(cited: Cited): Followed {
    const { file, line, column } = cited.location;
    const version = this.versionOf(cited);
    if (!version) return followExcerpt(cited);
    const text = currentText(file);
    if (version.now?.stamp !== text.stamp) {
      const lines = text.lines() ?? [];
      version.now = { stamp: text.stamp, lines, followed: followLines(version.lines, lines) };
    }
    const { lines, followed } = version.now;
    const { index = line - 1, isKept = false } = followed[line - 1] ?? {};
    const code = lines[index] ?? '';
    const shift = indentOf(code) - indentOf(version.lines[line - 1] ?? '');
    return { range: rangeOn(index, code, column + shift), isKept, lines };
  }

  /** A finding has no squiggle once its line has been changed, or a comment has silenced it. */
  squiggleOf(finding: Finding): vscode.Range | undefined {
    const { range, isKept, lines } = this.follow(finding);
    const isSilenced = silences(silencedKinds(lines, range.start.line + 1), finding.kind);
    return isKept && !isSilenced ? range : undefined;
  }

  async reveal(cited: Cited): Promise<void> {
    const uri = uriOf(cited.location.file);
    const shown = vscode.window.visibleTextEditors.find(
      ({ document }) => document.uri.toString() === uri.toString(),
    );
    const { start } = this.follow(cited).range;
    await vscode.window.showTextDocument(uri, {
      selection: new vscode.Range(start, start),
      viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
    });
  }

  private versionOf({ location, excerpt }: Cited): Version | undefined {
    return this.versions.get(location.file)?.findLast((version) => agrees(version, excerpt));
  }

  private read(file: string): void {
    const versions = this.versions.get(file) ?? [];
    const saved = savedText(file);
    const lines = versions.at(-1)?.stamp === saved.stamp ? undefined : saved.lines();
    if (!lines) return;
    this.versions.set(file, [...versions, { stamp: saved.stamp, lines }].slice(-MAX_VERSIONS));
  }
}

/** Where the text that ran is not at hand, as for a recording, only its excerpt can be followed. */
function followExcerpt({ location, excerpt }: Cited): Followed {
  const { file, line, column } = location;
  const lines = currentText(file).lines();
  if (!excerpt || !lines) {
    const code = excerpt?.lines[line - excerpt.firstLine] ?? '';
    return { range: rangeOn(line - 1, code, column), isKept: true, lines: [] };
  }
  const followed = followLines(excerpt.lines, lines)[line - excerpt.firstLine];
  const index = followed?.isKept ? followed.index : line - 1;
  const range = rangeOn(index, lines[index] ?? '', column);
  return { range, isKept: followed?.isKept ?? false, lines };
}
