import * as vscode from 'vscode';
import { number } from '../findings/units';
import { oneLine } from '../report/plain';
import { shortPlace } from '../source/location';
import { countsText } from '../view/labels';
import type { GraphNode, ProgramView, State } from '../view/snapshot';
import type { Engine } from './engine';

/** A tree that is redrawn more often than this flickers. */
const REFRESH_MS = 500;

const ICONS: Record<State, [icon: string, colour: string]> = {
  leaked: ['warning', 'editorWarning.foreground'],
  paused: ['debug-pause', 'charts.blue'],
  active: ['circle-filled', 'charts.green'],
  cancelled: ['close', 'disabledForeground'],
  done: ['check', 'disabledForeground'],
};

interface Row {
  readonly id: string;
  readonly program: ProgramView;
  readonly node?: GraphNode;
}

function childrenOf({ id, program, node: parent }: Row): Row[] {
  const nodes = program.nodes.filter(({ role, sources, key }) => (parent
    ? role !== 'stage' && key !== parent.key && !id.includes(`\n${key}\n`) && sources.includes(parent.key)
    : role !== 'stage' && sources.length === 0));
  return nodes.map((node) => ({ id: `${id}${node.key}\n`, program, node }));
}

function itemOf({ id, program, node }: Row): vscode.TreeItem {
  const { Expanded, None } = vscode.TreeItemCollapsibleState;
  if (!node) {
    const description = `${program.status} · ${number(program.totals.live)} live · ${number(program.totals.pending)} pending`;
    return { id, label: oneLine(program.name), description, collapsibleState: Expanded, iconPath: new vscode.ThemeIcon(program.status === 'running' ? 'play-circle' : 'stop-circle') };
  }
  const [icon, colour] = ICONS[node.state];
  const description = oneLine([countsText(node), node.pending > 0 && `${number(node.pending)} pending`, node.location && shortPlace(node.location)].filter(Boolean).join(' · '));
  return {
    id,
    label: oneLine(node.title),
    description,
    tooltip: `${node.title}${node.note ? ` (${node.note})` : ''}\n${description}`,
    collapsibleState: node.role === 'source' && childrenOf({ id, program, node }).length > 0 ? Expanded : None,
    iconPath: new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour)),
    ...(node.location && { command: { command: 'streamscope.reveal', title: 'Go to the source', arguments: [node.location] } }),
  };
}

/** The sidebar: programs, their streams, and the subscriptions to each. */
export function showTree(engine: Engine): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const view = vscode.window.createTreeView<Row>('streamscope.programs', {
    showCollapseAll: true,
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: itemOf,
      getChildren: (row) => (row ? childrenOf(row) : engine.snapshot.programs.map((program) => ({ id: `${program.id}\n`, program }))),
    },
  });
  let timer: NodeJS.Timeout | undefined;
  const refresh = (): void => {
    timer = undefined;
    const { length } = engine.snapshot.findings;
    view.badge = length > 0 ? { value: length, tooltip: 'Findings' } : undefined;
    changed.fire();
  };
  return vscode.Disposable.from(view, changed, engine.onDidChange(() => void (timer ??= setTimeout(refresh, REFRESH_MS))), { dispose: () => clearTimeout(timer) });
}
