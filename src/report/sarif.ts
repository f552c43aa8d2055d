import { isAbsolute, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../package.json';

import { wordLength, type Location } from '../source/location';
import { messageOf } from './json';
import type { Results } from './results';

/** Code-scanning services match a path under the working folder to the repository. */
function physical({ file, line, column }: Location, length = 1): object {
  const near = relative(process.cwd(), file);
  const isInside = !near.startsWith('..') && !isAbsolute(near);
  const artifactLocation = isInside
    ? { uri: near.split(sep).map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' }
    : { uri: pathToFileURL(file).href };
  return {
    physicalLocation: {
      artifactLocation,
      region: { startLine: line, startColumn: column, endColumn: column + length },
    },
  };
}

/** In a SARIF message, brackets make links and braces make placeholders. */
const message = (text: string): object => ({
  text: text.replace(/[[\]\\]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

export function sarifReport({ findings, gaps }: Results): string {
  const problems = gaps.map((gap) => gap.message);
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  const run = {
    tool: { driver: { name: 'Streamscope', version, rules: kinds.map((id) => ({ id })) } },
    originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(process.cwd() + sep).href } },
    columnKind: 'utf16CodeUnits',
    invocations: [
      {
        executionSuccessful: problems.length === 0,
        toolExecutionNotifications: problems.map((text) => ({
          level: 'error',
          message: message(text),
        })),
      },
    ],
    results: findings.map((finding) => {
      const {
        kind,
        location,
        excerpt,
        related,
        level = kind === 'uncaught-error' ? 'error' : 'warning',
      } = finding;
      return {
        ruleId: kind,
        ruleIndex: kinds.indexOf(kind),
        level,
        message: message(messageOf(finding)),
        locations: [
          physical(
            location,
            wordLength(excerpt?.lines[location.line - excerpt.firstLine] ?? '', location.column),
          ),
        ],
        relatedLocations: related.map((each, id) => ({
          id,
          message: message(each.message),
          ...physical(each.location),
        })),
      };
    }),
  };
  return `${JSON.stringify({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] }, null, 2)}\n`;
}
