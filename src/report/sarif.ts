import { isAbsolute, join, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { version } from '../../package.json';
import type { Kind } from '../findings/finding';
import type { Gap } from '../findings/gap';
import { wordLength, type Location } from '../source/location';
import { messageOf } from './json';
import type { Explanation, Result, Results } from './results';

const KINDS: Record<Kind, Explanation> = {
  'outlived-owner': {
    description: 'A subscription that is still live after its owner has ended.',
    help: "Release it in the owner's teardown.",
  },
  'pile-up': {
    description: 'Live subscriptions from one line keep growing on a source that outlives them.',
    help: 'Release the last one before making the next.',
  },
  'orphaned-source': {
    description: 'A source that runs on after everything downstream has gone.',
    help: 'Stop the source with its last listener.',
  },
  'buffer-growth': {
    description: 'Pending events that keep growing.',
    help: 'Heed back-pressure, or bound the buffer.',
  },
  stalled: {
    description: 'A wait for something that cannot come.',
    help: 'Close the source, or resume the subscription.',
  },
  'uncaught-error': {
    description: 'An error that reached a subscription with no handler.',
    help: 'Give the subscription an error handler.',
  },
};

function artifactOf(file: string, root: string): object {
  const near = relative(root, file);
  const parts = near.split(sep);
  if (parts[0] === '..' || isAbsolute(near)) return { uri: pathToFileURL(file).href };
  return { uri: parts.map(encodeURIComponent).join('/'), uriBaseId: 'SRCROOT' };
}

function physical({ file, line, column }: Location, root: string, length = 1): object {
  const region = {
    startLine: line,
    startColumn: column,
    endLine: line,
    endColumn: column + length,
  };
  return { physicalLocation: { artifactLocation: artifactOf(file, root), region } };
}

/** In a SARIF message, brackets make links and braces make placeholders. */
const message = (text: string): object => ({
  text: text.replace(/[[\]\\]/g, '\\$&').replace(/[{}]/g, '$&$&'),
});

const defaultLevelOf = (kind: string): string => (kind === 'uncaught-error' ? 'error' : 'warning');

function ruleOf(id: string, explanation: Explanation | undefined): object {
  if (!explanation) return { id };
  const { description, help } = explanation;
  const silencing = `To accept one, put "// streamscope-ignore ${id} -- REASON" above its line.`;
  return {
    id,
    shortDescription: { text: description },
    fullDescription: { text: `${description} ${help}` },
    help: { text: `${help} ${silencing}` },
    defaultConfiguration: { level: defaultLevelOf(id) },
  };
}

function resultOf(finding: Result, ruleIndex: number, root: string): object {
  const { kind, location, excerpt, related, certainty, level = defaultLevelOf(kind) } = finding;
  const code = excerpt?.lines[location.line - excerpt.firstLine] ?? '';
  return {
    ruleId: kind,
    ruleIndex,
    level: level === 'hint' ? 'note' : level,
    message: message(messageOf(finding)),
    locations: [physical(location, root, wordLength(code, location.column))],
    relatedLocations: related.map((each, id) => ({
      id,
      message: message(each.message),
      ...physical(each.location, root),
    })),
    properties: { certainty },
  };
}

function notificationOf(gap: Gap, root: string): object {
  const locations = gap.location ? [physical(gap.location, root)] : [];
  return { level: 'warning', message: message(gap.message), locations };
}

/** Code-scanning services read a relative path from `root`, which is the repository's. */
export function sarifReport({ findings, gaps, rules }: Results, root = process.cwd()): string {
  const explanations: Record<string, Explanation | undefined> = rules ?? KINDS;
  const kinds = [...new Set(findings.map(({ kind }) => kind))];
  const driver = {
    name: 'Streamscope',
    version,
    rules: kinds.map((id) => ruleOf(id, explanations[id])),
  };
  const run = {
    tool: { driver },
    originalUriBaseIds: { SRCROOT: { uri: pathToFileURL(join(root, sep)).href } },
    columnKind: 'utf16CodeUnits',
    invocations: [
      {
        executionSuccessful: true,
        toolExecutionNotifications: gaps.map((gap) => notificationOf(gap, root)),
      },
    ],
    results: findings.map((finding) => resultOf(finding, kinds.indexOf(finding.kind), root)),
  };
  const log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [run],
  };
  return `${JSON.stringify(log, null, 2)}\n`;
}
