import * as vscode from 'vscode';
import { number } from '../findings/units';
import { addTo } from '../groups';
import { oneLine } from '../report/plain';
import { shortLocation } from '../source/location';
import { countsText } from '../view/labels';
import type { GraphNode, ProgramView, State } from '../view/snapshot';
import type { Engine } from './engine';

/** A tree that is redrawn more often than this flickers. */
const REFRESH_MS = 500;
/** A stream is listed under each of its sources, so a tree that is open all the way can be vast. */
const OPEN_DEPTH = 3;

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
  readonly depth: number;
}

/** By the key of their source. Those with no source are under ''. */
const listeners = new WeakMap<ProgramView, Map<string, GraphNode[]>>();

function listenersIn(program: ProgramView): Map<string, GraphNode[]> {
  let bySource = listeners.get(program);
  if (bySource) return bySource;
  listeners.set(program, (bySource = new Map()));
  for (const node of program.nodes)
    if (node.role !== 'stage')
      for (const source of node.sources.length > 0 ? node.sources : [''])
        addTo(bySource, source, node);
  return bySource;
}

function childrenOf({ id, program, node: parent, depth }: Row): Row[] {
  const nodes =
    listenersIn(program)
      .get(parent?.key ?? '')
      ?.filter(({ key }) => !id.includes(`\n${key}\n`)) ?? [];
  return nodes.map((node) => ({ id: `${id}${node.key}\n`, program, node, depth: depth + 1 }));
}

function itemOf(row: Row): vscode.TreeItem {
  const { id, program, node, depth } = row;
  const { Collapsed, Expanded, None } = vscode.TreeItemCollapsibleState;
  if (!node) {
    const description = `${program.status} · ${number(program.totals.live)} live · ${number(program.totals.pending)} pending`;
    return {
      id,
      label: oneLine(program.name),
      description,
      collapsibleState: Expanded,
      iconPath: new vscode.ThemeIcon(program.status === 'running' ? 'play-circle' : 'stop-circle'),
    };
  }
  const [icon, colour] = ICONS[node.state];
  const description = oneLine(
    [
      countsText(node),
      node.pending > 0 && `${number(node.pending)} pending`,
      node.location && shortLocation(node.location),
    ]
      .filter(Boolean)
      .join(' · '),
  );
  return {
    id,
    label: oneLine(node.title),
    description,
    tooltip: `${node.title}${node.note ? ` (${node.note})` : ''}\n${description}`,
    collapsibleState:
      childrenOf(row).length === 0 ? None : depth <= OPEN_DEPTH ? Expanded : Collapsed,
    iconPath: new vscode.ThemeIcon(icon, new vscode.ThemeColor(colour)),
    ...(node.location && {
      command: {
        command: 'streamscope.reveal',
        title: 'Go to the source',
        arguments: [node.location],
      },
    }),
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
      getChildren: (row) =>
        row
          ? childrenOf(row)
          : engine.snapshot.programs.map((program) => ({
              id: `${program.id}\n`,
              program,
              depth: 0,
            })),
    },
  });
  let timer: NodeJS.Timeout | undefined;
  const refresh = (): void => {
    timer = undefined;
    const { length } = engine.snapshot.findings;
    view.badge = length > 0 ? { value: length, tooltip: 'Findings' } : undefined;
    changed.fire();
  };
  return vscode.Disposable.from(
    view,
    changed,
    engine.onDidChange(() => void (timer ??= setTimeout(refresh, REFRESH_MS))),
    { dispose: () => clearTimeout(timer) },
  );
}
