// `dart run` and `dart FILE`.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, DoesNotCompile, kernelIn } from './build';
import { compilerFlagsOf, packagesFlagOf } from './command';
import { Overlay } from './overlay';
import { findPackageConfig, findUpward, Packages } from './packages';
import { AGENT_FLAG, NeedsVmService, type Plan, type Setting } from './plan';

/** The name of the package whose folder this is. */
function packageNameAt(folder: string): string {
  const pubspec = findUpward(folder, 'pubspec.yaml');
  const text = pubspec === undefined ? '' : readFileSync(pubspec, 'utf8');
  return /^name:\s*['"]?(\w+)/m.exec(text)?.[1] ?? '';
}

/** The file behind `package:executable`, in which either part may be left out. */
function executableOf(script: string, cwd: string): string | undefined {
  const [named, executable] = script.split(':');
  const name = named || packageNameAt(cwd);
  const root = new Packages(findPackageConfig(cwd)).rootOf(name);
  return root && join(root, 'bin', `${executable ?? name}.dart`);
}

export async function planRun(setting: Setting): Promise<Plan> {
  const { launch, command, catalogue, cache } = setting;
  const { script = '', lead, rest } = command;
  const isFile = script !== '' && existsSync(resolve(launch.cwd, script)) && script.includes('.');
  const entry = isFile ? resolve(launch.cwd, script) : executableOf(script, launch.cwd);
  if (entry === undefined || !existsSync(entry)) throw new DoesNotCompile();
  if (!entry.endsWith('.dart')) throw new NeedsVmService('it is already compiled');

  const named = packagesFlagOf(command);
  const config = named
    ? resolve(launch.cwd, named)
    : findPackageConfig(isFile ? dirname(entry) : launch.cwd);
  const packages = new Packages(config, launch.env.PUB_CACHE);
  if (packages.hasBuildHooks) throw new NeedsVmService('one of its packages has a build hook');

  const flags = compilerFlagsOf(command);
  const { folder, gaps } = await cache.get([setting.inputs, entry, config, flags], async (into) => {
    const recipe = { compiler: await setting.compiler(into), entry, packages, flags };
    return build(recipe, new Overlay([entry], packages, catalogue), into);
  });
  // Dart names the configuration itself when it runs a package's executable.
  const packagesFlag = isFile || named ? [] : [`--packages=${config}`];
  return {
    name: basename(entry),
    packages,
    gaps,
    args: [AGENT_FLAG, ...lead, ...packagesFlag, kernelIn(folder), ...rest],
    env: {
      STREAMSCOPE_DART_SCRIPT: pathToFileURL(entry).href,
      STREAMSCOPE_DART_KERNEL: pathToFileURL(kernelIn(folder)).href,
    },
  };
}
