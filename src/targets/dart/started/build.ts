// Compiles a program with the agent inside it.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../../errors/user-error';
import type { Build } from './cache';
import { overlayFlags, stampOf, type Overlay } from './overlay';
import type { Packages } from './packages';
import { errorLinesIn, type Compiler } from './sdk';

/** Each round takes back what the last one's errors point to. */
const MAX_ROUNDS = 5;
const MAX_SKIPPED_NAMED = 5;

export const kernelIn = (folder: string): string => join(folder, 'program.dill');
export const overlayIn = (folder: string): string => join(folder, 'overlay');

/** The program has errors of its own, which Dart reports best. */
export class DoesNotCompile extends Error {
  constructor(readonly files: readonly string[] = []) {
    super();
  }
}

export interface Recipe {
  readonly compiler: Compiler;
  readonly entry: string;
  readonly packages: Packages;
  readonly flags: readonly string[];
}

export function flagsFor({ packages, flags }: Recipe): string[] {
  return packages.file === undefined ? [...flags] : [`--packages=${packages.file}`, ...flags];
}

/** Leaves the overlay and the compiled program in `folder`. */
export async function build(recipe: Recipe, overlay: Overlay, folder: string): Promise<Build> {
  const { compiler, entry, packages } = recipe;
  const [root, twinRoot] = [overlayIn(folder), join(folder, 'twin')];
  const [kernel, twinKernel] = [kernelIn(folder), join(folder, 'twin.dill')];
  const flags = flagsFor(recipe);
  const stamps = { ...overlay.stamps };
  if (packages.file !== undefined) stamps[packages.file] = stampOf(packages.file);

  for (let round = 1; ; round++) {
    const shifts = overlay.write(root, twinRoot);
    const [errors] = await Promise.all([
      compiler.compile(entry, kernel, [...flags, ...overlayFlags(root)]),
      compiler.compile(entry, twinKernel, [...flags, ...overlayFlags(twinRoot)]),
    ]);
    if (errors === undefined) {
      const bytes = readFileSync(kernel);
      if (shifts.restore(bytes, readFileSync(twinKernel))) writeFileSync(kernel, bytes);
      for (const each of [twinRoot, twinKernel]) rmSync(each, { recursive: true });
      return { folder, stamps, gaps: gapsFor(overlay.skipped) };
    }

    const ownErrors = round === 1 ? await compiler.compile(entry, twinKernel, flags) : undefined;
    const faultyFiles = [...errorLinesIn(ownErrors ?? '').keys()];
    if (faultyFiles.length > 0) throw new DoesNotCompile(faultyFiles);
    const retreats = [...errorLinesIn(errors)].map(([file, lines]) => overlay.retreat(file, lines));
    if (round === MAX_ROUNDS || !retreats.includes(true)) {
      const [firstError] = /^.*Error.*$/m.exec(errors) ?? errors.split('\n');
      throw new UserError(`It does not compile with Streamscope's agent: ${firstError}`);
    }
  }
}

function gapsFor(skipped: string[]): string[] {
  if (skipped.length === 0) return [];
  const rest = skipped.length - MAX_SKIPPED_NAMED;
  const named =
    skipped.slice(0, MAX_SKIPPED_NAMED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
  return [
    `The Dart code at ${named} did not compile with Streamscope's hooks, so it ran unwatched. ` +
      'Giving its values static types may help.',
  ];
}
