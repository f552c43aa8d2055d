// The driver is imported at its first use, so that a run with no Dart in it does not load it.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { agentVariables } from '../node/environment';
import type { Target } from '../target';
import { isDart } from './command';
import { createResolver } from './resolver';

const SDK_SETTING = 'dart.sdkPath';

/** The setting names the SDK or its `bin`, and may start at the home folder or the workspace. */
function dartIn(setting: string, workspace: string): string {
  const isInHome = /^~[\\/]/.test(setting);
  const folder = isInHome ? join(homedir(), setting.slice(2)) : resolve(workspace, setting);
  const bin = join(folder, 'bin');
  return join(existsSync(bin) ? bin : folder, 'dart');
}

export const dartTarget: Target = {
  createResolver,
  settingNames: [SDK_SETTING],

  commandFor(file, settings, { cwd }) {
    if (!file.endsWith('.dart')) return undefined;
    const sdk = settings[SDK_SETTING];
    const dart = sdk && typeof sdk === 'string' ? dartIn(sdk, cwd) : 'dart';
    return [dart, 'run', file];
  },

  async prepare(launch, collector) {
    if (!isDart(launch.command)) return undefined;
    const { prepareDart } = await import('./started/launch');
    const prepared = await prepareDart(launch, collector);
    // The Node processes that the Dart program starts are watched too.
    return { ...prepared, env: { ...agentVariables(launch, collector), ...prepared.env } };
  },

  async attach(uri, collector, options) {
    const { DartVm } = await import('./joined/vm');
    return DartVm.join(uri, collector, options);
  },
};
