import { statSync } from 'node:fs';
import type { Finding } from '../findings/verdict';
import type { Program } from '../model/program';

/** Equal for all runs of one program. */
export function programKey({ info }: Program): string {
  return [info.runtime, info.entry, info.name].join('\n');
}

/** A worker or an isolate has the pid of its process, and a child process has it as its parent. */
function isPartOf({ info }: Program, { info: { pid } }: Program): boolean {
  return pid !== undefined && (info.pid === pid || info.parent === pid);
}

function modifiedAt(file: string): number {
  try {
    return statSync(file).mtimeMs;
  } catch {
    return 0;
  }
}

/**
 * Tells a restart from a sibling. A pool of workers and a file watcher both start one program
 * again and again, but only the watcher does so after an edit.
 */
export class Restarts {
  private readonly startedAt = new WeakMap<Program, number>();
  private savedAt = 0;

  noteStart(program: Program): void {
    this.startedAt.set(program, Date.now());
  }

  noteSave(): void {
    this.savedAt = Date.now();
  }

  /** The ended programs that a later run has replaced, with the ended ones that they started. */
  replaced(changed: Program, programs: readonly Program[]): Program[] {
    const runs = programs.filter((each) => programKey(each) === programKey(changed));
    const ended = programs.filter(({ isConnected }) => !isConnected);
    const replaced = new Set<Program>();
    for (const earlier of ended.filter((each) => runs.includes(each))) {
      const isReplaced = changed.isConnected
        ? !this.isSpawned(changed, programs) || this.wasEditedBetween(earlier, changed)
        : earlier === changed && runs.some((later) => this.wasEditedBetween(earlier, later));
      if (isReplaced) replaced.add(earlier);
    }
    // A set's iterator also visits what is added on the way.
    for (const whole of replaced) {
      for (const part of ended) {
        if (isPartOf(part, whole)) replaced.add(part);
      }
    }
    return [...replaced];
  }

  private isSpawned(program: Program, programs: readonly Program[]): boolean {
    return programs.some((each) => each !== program && each.isConnected && isPartOf(program, each));
  }

  private wasEditedBetween(earlier: Program, later: Program): boolean {
    if (later.id <= earlier.id) return false;
    const from = this.startedAt.get(earlier) ?? Infinity;
    const until = this.startedAt.get(later) ?? 0;
    const files = new Set([...earlier.sites.values()].map(({ location }) => location.file));
    if (earlier.info.entry) files.add(earlier.info.entry);
    const edits = [this.savedAt, ...[...files].map(modifiedAt)].map(Math.floor);
    return edits.some((time) => time > from && time <= until);
  }
}

function codeOf({ excerpt, location }: Finding): string | undefined {
  return excerpt?.lines[location.line - excerpt.firstLine]?.trim();
}

/** Whether a later run has the same finding, though its line may have been moved or changed. */
export function hasReturned(earlier: Finding, findings: readonly Finding[]): boolean {
  const code = codeOf(earlier);
  return findings.some(
    (later) =>
      later.location.file === earlier.location.file &&
      (later.location.line === earlier.location.line ||
        (code !== undefined && codeOf(later) === code)),
  );
}
