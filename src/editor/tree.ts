import * as vscode from 'vscode';
import { CERTAINTY_TEXTS, counted, number } from '../findings/units';
import { addTo } from '../groups';
import { messageOf } from '../report/json';
import { oneLine, plain } from '../report/plain';
import { shortLocation, type Location } from '../source/location';
import { CLEARED_TEXT, countsText } from '../view/labels';
import type { Finding, Gap, GraphNode, ProgramView, State } from '../view/snapshot';
import type { Engine } from './engine';
import type { Positions } from './positions';

const { Collapsed, Expanded, None } = vscode.TreeItemCollapsibleState;

/** A tree that is redrawn more often than this flickers. */
const REFRESH_MS = 500;
/** A stream is listed under each of its sources, so a tree that is open all the way can be vast. */
const OPEN_DEPTH = 3;
/** The key under which the nodes with no source are listed. */
const NO_SOURCE = '';

const ICONS: Record<State, [icon: string, colour: string]> = {
  leaked: ['warning', 'editorWarning.foreground'],
  paused: ['debug-pause', 'charts.blue'],
  active: ['circle-filled', 'charts.green'],
  cancelled: ['close', 'disabledForeground'],
  errored: ['error', 'errorForeground'],
  done: ['check', 'disabledForeground'],
};

/** A row's children are made only when it is opened. */
interface Row {
  readonly item: vscode.TreeItem;
  children(): Row[];
}

type NodesBySource = Map<string, GraphNode[]>;

function iconOf(state: State): vscode.ThemeIcon {
  const [icon, colour] = ICONS[state];
  return new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour));
}

function linkTo(
  location: Location | undefined,
  excerpt?: Finding['excerpt'],
): Pick<vscode.TreeItem, 'command'> {
  if (!location) return {};
  const title = 'Go to the source';
  return { command: { command: 'streamscope.reveal', title, arguments: [location, excerpt] } };
}

function findingItem(finding: Finding, positions: Positions): vscode.TreeItem {
  const { kind, location, excerpt, certainty = 'proven' } = finding;
  const line = positions.follow(finding).range.start.line + 1;
  const change = positions.squiggleOf(finding) ? '' : ' · edited since this run';
  return {
    label: kind,
    description: oneLine(`${certainty} · ${shortLocation({ ...location, line })}${change}`),
    tooltip: `${plain(messageOf(finding))}\nCertainty: ${CERTAINTY_TEXTS[certainty]}.`,
    iconPath: iconOf('leaked'),
    ...linkTo(location, excerpt),
  };
}

function clearedItem({ kind, location, excerpt, summary }: Finding): vscode.TreeItem {
  return {
    label: kind,
    description: oneLine(shortLocation(location)),
    tooltip: `${CLEARED_TEXT}\n${plain(summary)}`,
    iconPath: iconOf('done'),
    ...linkTo(location, excerpt),
  };
}

function gapItem({ message, location }: Gap): vscode.TreeItem {
  return {
    label: oneLine(message),
    tooltip: plain(message),
    iconPath: new vscode.ThemeIcon('eye-closed'),
    ...linkTo(location),
  };
}

/** A heading with its items, or nothing if there are none. */
function groupRows(label: string, items: vscode.TreeItem[]): Row[] {
  if (items.length === 0) return [];
  const item = { id: label, label, description: number(items.length), collapsibleState: Expanded };
  const rows = items.map((each) => ({ item: each, children: (): Row[] => [] }));
  return [{ item, children: () => rows }];
}

function nodeItem(node: GraphNode): vscode.TreeItem {
  const parts = [
    countsText(node),
    node.pending > 0 && `${number(node.pending)} pending`,
    node.location && shortLocation(node.location),
  ];
  const description = oneLine(parts.filter(Boolean).join(' · '));
  const title = node.note ? `${node.title} (${node.note})` : node.title;
  return {
    label: oneLine(node.title),
    description,
    tooltip: `${title}\n${description}`,
    iconPath: iconOf(node.state),
    ...linkTo(node.location, node.excerpt),
  };
}

/** `path` has the keys of the nodes above. None comes again below itself, so a cycle ends. */
function nodesUnder(bySource: NodesBySource, path: readonly string[]): GraphNode[] {
  const nodes = bySource.get(path.at(-1) ?? NO_SOURCE) ?? [];
  return nodes.filter(({ key }) => !path.includes(key));
}

function nodeRows(program: number, bySource: NodesBySource, above: readonly string[]): Row[] {
  return nodesUnder(bySource, above).map((node) => {
    const path = [...above, node.key];
    const stateOfParent = path.length <= OPEN_DEPTH ? Expanded : Collapsed;
    const collapsibleState = nodesUnder(bySource, path).length > 0 ? stateOfParent : None;
    const item = { ...nodeItem(node), id: [program, ...path].join('\n'), collapsibleState };
    return { item, children: () => nodeRows(program, bySource, path) };
  });
}

function nodesBySource({ nodes }: ProgramView): NodesBySource {
  const bySource: NodesBySource = new Map();
  for (const node of nodes.filter(({ role }) => role !== 'stage')) {
    const sources = node.sources.length > 0 ? node.sources : [NO_SOURCE];
    for (const source of sources) addTo(bySource, source, node);
  }
  return bySource;
}

function programRow(program: ProgramView): Row {
  const { id, name, pid, status, totals } = program;
  const item = {
    id: String(id),
    label: oneLine(name),
    tooltip: oneLine(pid === undefined ? name : `${name}, process ${pid}`),
    description: `${status} · ${number(totals.live)} live · ${number(totals.pending)} pending`,
    collapsibleState: Expanded,
    iconPath: new vscode.ThemeIcon(status === 'running' ? 'play-circle' : 'stop-circle'),
  };
  return { item, children: () => nodeRows(id, nodesBySource(program), []) };
}

function topRows({ snapshot, positions }: Engine): Row[] {
  const { findings, cleared = [], gaps, programs } = snapshot;
  return [
    ...groupRows(
      'Findings',
      findings.map((finding) => findingItem(finding, positions)),
    ),
    ...groupRows('Cleared', cleared.map(clearedItem)),
    ...groupRows('Not seen', gaps.map(gapItem)),
    ...programs.map(programRow),
  ];
}

/** The sidebar: findings, gaps, and then each program with its streams and their subscriptions. */
export function showTree(engine: Engine): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const view = vscode.window.createTreeView<Row>('streamscope.programs', {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: (row) => row.item,
      getChildren: (row) => (row ? row.children() : topRows(engine)),
    },
  });
  let timer: NodeJS.Timeout | undefined;

  function refresh(): void {
    timer = undefined;
    const { length } = engine.snapshot.findings;
    view.badge = length > 0 ? { value: length, tooltip: counted(length, 'finding') } : undefined;
    changed.fire();
  }

  function refreshSoon(): void {
    timer ??= setTimeout(refresh, REFRESH_MS);
  }

  const onEdit = vscode.workspace.onDidChangeTextDocument(() => {
    if (engine.snapshot.findings.length > 0) refreshSoon();
  });
  return vscode.Disposable.from(view, changed, onEdit, engine.onDidChange(refreshSoon), {
    dispose: () => clearTimeout(timer),
  });
}
