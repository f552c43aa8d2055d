// How each language's frames are traced to the user's source. A target picks one.
import { parseDart } from '../lint/dart';
import type { Location } from '../source/location';
import type { SourceFiles } from './source-files';
import { SourceMaps, type OnUnresolved } from './source-maps';
import type { Grammar } from './syntax/parsed-file';
import { scriptTree } from './syntax/script-tree';

/** Finds where the code of a frame was written. */
export interface Tracer {
  original(frame: Location): Location | undefined;
}

export interface Language {
  readonly grammar: Grammar;
  /** Matches the lines of an error's stack that are not its message. */
  readonly stackLine: RegExp;
  /** Captures the file, the line and the column of such a line. */
  readonly stackFrame: RegExp;
  createTracer(files: SourceFiles, entry: string | undefined, onUnresolved: OnUnresolved): Tracer;
}

/** JavaScript, and what is compiled to it. */
export const SCRIPT: Language = {
  grammar: {
    parse: scriptTree,
    hasImplicitThis: false,
    joiners: ['Promise.all', 'Promise.allSettled', 'Promise.resolve', 'Array.fromAsync', 'waitAll'],
    deadlines: [],
  },
  stackLine: /^\s*at /,
  stackFrame: /^\s*at\s+(?:[^(]*\()?(?:async )?(.+?):(\d+)(?::(\d+))?\)?$/,
  createTracer: (files, entry, onUnresolved) => new SourceMaps(files, entry, onUnresolved),
};

/** The VM runs Dart from its source, so a frame is already where it was written. */
export const DART: Language = {
  grammar: {
    parse: (_file, text) => parseDart(text).root,
    hasImplicitThis: true,
    joiners: ['Future.wait', 'Future.value'],
    deadlines: ['timeout'],
    entryPoint: 'main',
  },
  stackLine: /^\s*(?:#\d+\s|<asynchronous)/,
  stackFrame: /^\s*#\d+\s+[^(]*\((.+?):(\d+)(?::(\d+))?\)$/,
  createTracer: () => ({ original: (frame) => frame }),
};
