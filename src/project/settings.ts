// Reads the text of streamscope.config.json, and says on which line a mistake is.
import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import * as v from 'valibot';
import { UserError } from '../errors/user-error';
import { linesOf, type Location } from '../source/location';
import { configSchema, type Settings } from './config-schema';

export class ConfigError extends UserError {
  constructor(
    readonly location: Location,
    readonly reason: string,
  ) {
    super(`${location.file}:${location.line}:${location.column}: ${reason}`);
  }
}

function locationAt(file: string, text: string, offset: number): Location {
  const lines = linesOf(text.slice(0, offset));
  return { file, line: lines.length, column: (lines.at(-1) ?? '').length + 1 };
}

/** Turns a code such as `CommaExpected` into words. */
function syntaxReason({ error }: ParseError): string {
  const words = printParseErrorCode(error).replace(/\B[A-Z]/g, ' $&');
  return `This is not JSON: ${words.toLowerCase()}.`;
}

/** A missing key has no node, so the nearest node above it stands in. */
function nearestNode(root: Node, path: (string | number)[]): Node {
  const node = findNodeAtLocation(root, path);
  if (!node) return nearestNode(root, path.slice(0, -1));
  return node.parent?.type === 'property' ? node.parent : node;
}

export function parseSettings(file: string, text: string): Settings {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) throw new ConfigError(locationAt(file, text, error.offset), syntaxReason(error));
  if (!root) return v.parse(configSchema, {});
  if (root.type !== 'object') {
    throw new ConfigError(locationAt(file, text, root.offset), 'The file must hold an object.');
  }

  const result = v.safeParse(configSchema, getNodeValue(root));
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = (issue.path ?? []).map(({ key }) => key as string | number);
  throw new ConfigError(
    locationAt(file, text, nearestNode(root, path).offset),
    `'${path.join('.')}' is not valid. ${issue.message}`,
  );
}
