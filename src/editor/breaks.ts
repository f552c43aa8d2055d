import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { BREAK_FUNCTION } from '../../instrumentation/protocol/commands';
import { isUserFile } from '../../instrumentation/protocol/files';
import { baseName } from '../source/location';

/** The user's frame is well within this many of the agent's. */
const MAX_FRAMES = 60;
/** VS Code tells the extension of a newly selected frame within this time. */
const STEP_MS = 30;
/** A step's file opens a moment after the step. */
const OPENING_MS = 300;

interface Frame {
  readonly id: number;
  readonly name: string;
  readonly source?: { readonly path?: string };
}

/**
 * Each step opens a preview of its frame's file, often on top of the inspector, so these are closed
 * again. A tab that the user has kept open stays.
 */
async function closePreviewsOf(frames: Frame[]): Promise<void> {
  // A frame's path may be a URI, so only the names are compared.
  const passed = new Set(frames.map(({ source }) => baseName(source?.path ?? '')));
  await sleep(OPENING_MS);
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  const previews = tabs.filter(
    ({ input, isPreview }) =>
      isPreview && input instanceof vscode.TabInputText && passed.has(baseName(input.uri.path)),
  );
  await vscode.window.tabGroups.close(previews, true);
}

function isUsers({ source }: Frame): boolean {
  // The debugger names Node's own files as <node_internals>/….
  return source?.path !== undefined && !source.path.startsWith('<') && isUserFile(source.path);
}

function isSelected({ id }: Frame): boolean {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame && item.frameId === id;
}

/** VS Code has no call that selects a frame, so this steps down the stack to the user's first. */
async function selectUsersFrame(frames: Frame[]): Promise<void> {
  const wanted = frames.find(isUsers);
  if (!wanted) return;
  for (let steps = 0; steps < frames.length && !isSelected(wanted); steps++) {
    await vscode.commands.executeCommand('workbench.action.debug.callStackDown');
    await sleep(STEP_MS);
  }
  await closePreviewsOf(frames.slice(0, frames.indexOf(wanted)));
}

async function stackOf({ session, threadId }: vscode.DebugStackFrame): Promise<Frame[]> {
  const reply: unknown = await session.customRequest('stackTrace', {
    threadId,
    levels: MAX_FRAMES,
  });
  return (reply as { stackFrames: Frame[] }).stackFrames;
}

/** The inspector's "Break on" stops inside the agent. This shows the user's own frame instead. */
export function showUsersFrame(): vscode.Disposable {
  const busySessions = new Set<string>();
  const handledFrames = new WeakMap<vscode.DebugSession, number>();
  return vscode.debug.onDidChangeActiveStackItem(async (item) => {
    if (!(item instanceof vscode.DebugStackFrame)) return;
    const { session, frameId } = item;
    if (!session.type.includes('node') || busySessions.has(session.id)) return;
    // The user may go back up to the agent's frame, and is then left there.
    if (handledFrames.get(session) === frameId) return;
    busySessions.add(session.id);
    try {
      const frames = await stackOf(item);
      const [top] = frames;
      if (top?.id !== frameId || !top.name.endsWith(BREAK_FUNCTION)) return;
      handledFrames.set(session, frameId);
      await selectUsersFrame(frames);
    } catch {
      // The program has gone on, so it has no stack to show.
    } finally {
      busySessions.delete(session.id);
    }
  });
}
