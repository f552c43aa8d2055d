import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import { BREAK_FUNCTION } from '../../instrumentation/protocol/commands';
import { isUserFile } from '../../instrumentation/protocol/files';
import { baseName } from '../source/location';

const STEP_MS = 30;
/** A step's file opens a moment after the step. */
const OPENING_MS = 300;

interface Frame {
  readonly id: number;
  readonly name: string;
  readonly source?: { readonly path?: string };
}

/** Each step opens its frame's file, often on top of the inspector. A tab that the user has kept open stays. */
async function closePreviewsOf(frames: Frame[]): Promise<void> {
  // A frame's path may be a URI, so only the names are compared.
  const passed = new Set(frames.map(({ source }) => baseName(source?.path ?? '')));
  await sleep(OPENING_MS);
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  await vscode.window.tabGroups.close(
    tabs.filter(
      ({ input, isPreview }) =>
        isPreview && input instanceof vscode.TabInputText && passed.has(baseName(input.uri.path)),
    ),
    true,
  );
}

/** A break stops inside the agent. There is no call that selects a frame, so this walks down to the user's. */
export function showUsersFrame(): vscode.Disposable {
  const walking = new Set<string>();
  const walkedFrom = new WeakMap<vscode.DebugSession, number>();
  return vscode.debug.onDidChangeActiveStackItem(async (item) => {
    if (
      !(item instanceof vscode.DebugStackFrame) ||
      !item.session.type.includes('node') ||
      walking.has(item.session.id)
    )
      return;
    const { session, threadId, frameId } = item;
    walking.add(session.id);
    try {
      const { stackFrames: frames } = (await session.customRequest('stackTrace', {
        threadId,
        levels: 60,
      })) as { stackFrames: Frame[] };
      const [top] = frames;
      // The user may go back up to look, and is then left there.
      if (
        top?.id !== frameId ||
        !top.name.endsWith(BREAK_FUNCTION) ||
        walkedFrom.get(session) === frameId
      )
        return;
      walkedFrom.set(session, frameId);
      const wanted = frames.find(
        ({ source }) =>
          source?.path !== undefined && !source.path.startsWith('<') && isUserFile(source.path),
      );
      for (
        let steps = 0;
        wanted &&
        steps < frames.length &&
        (vscode.debug.activeStackItem as vscode.DebugStackFrame | undefined)?.frameId !== wanted.id;
        steps++
      ) {
        await vscode.commands.executeCommand('workbench.action.debug.callStackDown');
        await sleep(STEP_MS);
      }
      if (wanted) await closePreviewsOf(frames.slice(0, frames.indexOf(wanted)));
    } catch {
      // The program has gone on.
    } finally {
      walking.delete(session.id);
    }
  });
}
