// The front end for Dart. It needs no SDK, and goes on after a mistake, as an editor must.
import { make, type Parsed } from '../tree';
import { Declarations } from './declarations';
import { Cursor, type Token } from './tokens';

const MAX_QUOTED_LENGTH = 20;

function syntaxErrorAt(text: string, { start, end }: Token): Parsed['syntaxError'] {
  const quoted = text.slice(start, Math.min(end, start + MAX_QUOTED_LENGTH));
  return { offset: start, message: `'${quoted}' is not expected here, or is not closed.` };
}

export function parseDart(text: string): Parsed {
  const cursor = new Cursor(text);
  const declarations = new Declarations(cursor);
  const children = cursor.all(() => declarations.topLevel());
  return {
    root: make('file', 0, text.length, children),
    imports: declarations.imports,
    originals: new Map(),
    isTyped: true,
    syntaxError: cursor.fault && syntaxErrorAt(text, cursor.fault),
  };
}
