// The driver is imported at its first use, so that a run with no Dart in it does not load it.
import { join } from 'node:path';
import { DART } from '../../resolve/languages';
import { SiteResolver } from '../../resolve/site-resolver';
import { agentVariables } from '../node/environment';
import type { Target } from '../target';
import { isDart } from './command';

const SDK_SETTING = 'dart.sdkPath';

export const dartTarget: Target = {
  createResolver: () => new SiteResolver(DART),
  settingNames: [SDK_SETTING],

  commandFor(file, settings) {
    if (!file.endsWith('.dart')) return undefined;
    const sdk = settings[SDK_SETTING];
    const dart = sdk && typeof sdk === 'string' ? join(sdk, 'bin', 'dart') : 'dart';
    return [dart, 'run', file];
  },

  async prepare(launch, collector) {
    if (!isDart(launch.command)) return undefined;
    const { prepareDart } = await import('./started/launch');
    const prepared = await prepareDart(launch, collector);
    // The Node processes that the Dart program starts are watched too.
    return { ...prepared, env: { ...agentVariables(launch, collector), ...prepared.env } };
  },

  async attach(uri, { intake, catalogue, addGap }, options) {
    const { DartVm } = await import('./joined/vm');
    return DartVm.watch(uri, intake, { ...options, isOurs: false, catalogue, addGap });
  },
};
