// `dart test`. The runner compiles each suite itself, so it is built with two changes: its compiler
// reads our overlay, and keeps what it has compiled in our cache and not in the project.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { UserError } from '../../../errors/user-error';
import { quoted } from '../rewriter/insertions';
import { build, DoesNotCompile, flagsFor, kernelIn, overlayIn } from './build';
import type { Build } from './cache';
import { compilerFlagsOf } from './command';
import { Overlay, overlayFlags, stampOf, writeInto } from './overlay';
import { findPackageConfig, Packages } from './packages';
import { AGENT_FLAG, NeedsVmService, type Plan, type Setting } from './plan';

/** The runner's own streams are not the user's concern. */
const RUNNER_PACKAGES = ['test', 'test_api', 'test_core', 'matcher', 'stream_channel'];
/** With one of these, suites do not go through the compiler that we give the overlay to. */
const OTHER_WAY =
  /^(?:-[pc]|--platform|--compiler|--precompiled|--use-data-isolate-strategy)=?(.*)/;
const USUAL_WAYS = ['vm', 'kernel', 'vm:kernel'];

const FLAGS_VARIABLE = 'STREAMSCOPE_DART_COMPILER_FLAGS';

/** It takes the place of `Process.start` in the file that starts the compiler. */
const START_COMPILER = `
Future<Process> $startCompiler(String executable, List<String> arguments) {
  final flags = Platform.environment['${FLAGS_VARIABLE}']!.split('\\n');
  return Process.start(executable, [...arguments, ...flags]);
}
`;

const allSuitesIn = (folder: string): string => join(folder, 'suites.dart');

function dartFilesIn(path: string): string[] {
  if (!statSync(path).isDirectory()) return path.endsWith('.dart') ? [path] : [];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('_test.dart'))
    .map((name) => join(path, name))
    .sort();
}

/** The suites that the arguments name, or else those that the runner finds by itself. */
function suitesOf(args: readonly string[], cwd: string): string[] {
  // A path may carry a query, as in `a_test.dart?name=adds`.
  const paths = args
    .filter((arg) => !arg.startsWith('-'))
    .map((arg) => resolve(cwd, arg.replace(/\?.*/, '')));
  const filesIn = (list: string[]): string[] =>
    list.filter((it) => existsSync(it)).flatMap(dartFilesIn);
  const named = filesIn(paths);
  return [...new Set(named.length > 0 ? named : filesIn([join(cwd, 'test')]))];
}

/** What the arguments and the configuration may keep from being watched. */
function gapsOf(args: readonly string[], cwd: string): string[] {
  const ways = args.flatMap((arg, index) => {
    const [, value] = OTHER_WAY.exec(arg) ?? [];
    return value === undefined ? [] : (value || (args[index + 1] ?? '')).split(',');
  });
  const file = join(cwd, 'dart_test.yaml');
  const configuration = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const isUsual = ways.every((way) => USUAL_WAYS.includes(way));
  if (isUsual && !/^(?:paths|filename|platforms|compilers):/m.test(configuration)) return [];
  return [
    "Only suites that run on the VM with its usual compiler are watched, and only the '_test.dart' files that the command names or that are in 'test'. Others may have run unwatched.",
  ];
}

/** Reads a file of the runner, and changes it. */
function patched(file: string | undefined, from: string, to: string): [string, string] {
  const source = file !== undefined && existsSync(file) ? readFileSync(file, 'utf8') : '';
  if (file === undefined || !source.includes(from)) {
    throw new NeedsVmService('this version of package:test starts its compiler in an unknown way');
  }
  return [file, source.replaceAll(from, () => to)];
}

async function buildRunner(setting: Setting, packages: Packages, folder: string): Promise<Build> {
  const entry = join(packages.rootOf('test') ?? '', 'bin', 'test.dart');
  const client = packages.pathOf('package:frontend_server_client/src/frontend_server_client.dart');
  const platform = packages.pathOf('package:test_core/src/runner/vm/platform.dart');
  const [clientFile, clientText] = patched(client, 'Process.start(', '$startCompiler(');
  const [platformFile, platformText] = patched(
    platform,
    "'incremental_kernel'",
    quoted(join(folder, 'incremental')),
  );
  writeInto(overlayIn(folder), clientFile, clientText + START_COMPILER);
  writeInto(overlayIn(folder), platformFile, platformText);

  const compiler = await setting.compiler(folder);
  const flags = [
    ...flagsFor({ compiler, entry, packages, flags: [] }),
    ...overlayFlags(overlayIn(folder)),
  ];
  const errors = await compiler.compile(entry, kernelIn(folder), flags);
  if (errors) throw new UserError(`The test runner does not compile: ${errors.split('\n')[0]}`);
  const files = [entry, clientFile, platformFile, packages.file ?? ''];
  return {
    folder,
    gaps: [],
    stamps: Object.fromEntries(files.map((file) => [file, stampOf(file)])),
  };
}

/**
 * Compiles all suites as one program. That shows which wrapped calls do not compile, and gives the
 * runner's compiler a start in which columns are already restored.
 */
async function buildSuites(
  setting: Setting,
  packages: Packages,
  suites: string[],
  folder: string,
): Promise<Build> {
  const entry = allSuitesIn(folder);
  const imports = suites.map(
    (suite, index) => `import ${quoted(pathToFileURL(suite).href)} as suite${index};\n`,
  );
  writeInto('/', entry, `${imports.join('')}void main() {}\n`);
  const runnerRoots = RUNNER_PACKAGES.flatMap((name) => packages.pathOf(`package:${name}/`) ?? []);
  const isRunners = (file: string): boolean => runnerRoots.some((root) => file.startsWith(root));
  const overlay = new Overlay(suites, packages, setting.catalogue, isRunners);
  const compiler = await setting.compiler(folder);
  try {
    return await build(
      { compiler, entry, packages, flags: compilerFlagsOf(setting.command) },
      overlay,
      folder,
    );
  } catch (error) {
    if (!(error instanceof DoesNotCompile)) throw error;
    // The runner reports such a suite, or passes over it as one for a browser.
    const broken = overlay.dependentsOf(error.files);
    const sound = suites.filter((suite) => !broken.has(suite));
    if (sound.length === suites.length) throw new UserError('Its suites do not compile together.');
    const rest = await buildSuites(setting, packages, sound, folder);
    return { ...rest, stamps: { ...overlay.stamps, ...rest.stamps } };
  }
}

export async function planTests(setting: Setting): Promise<Plan> {
  const { launch, command, cache, inputs } = setting;
  const packages = new Packages(findPackageConfig(launch.cwd), launch.env.PUB_CACHE);
  if (!packages.rootOf('test')) throw new UserError("Add package:test, and run 'dart pub get'.");
  if (packages.hasBuildHooks) throw new NeedsVmService('one of their packages has a build hook');
  const suites = suitesOf(command.rest, launch.cwd);
  const [runner, built] = await Promise.all([
    cache.get([inputs, 'runner', packages.file], (folder) =>
      buildRunner(setting, packages, folder),
    ),
    cache.get([inputs, suites, command.lead, packages.file], (folder) =>
      buildSuites(setting, packages, suites, folder),
    ),
  ]);
  const flags = [
    ...overlayFlags(overlayIn(built.folder)),
    `--initialize-from-dill=${kernelIn(built.folder)}`,
    // The compiler would otherwise forget every suite but the first, and compile them again.
    `--source=${pathToFileURL(allSuitesIn(built.folder))}`,
  ];
  return {
    name: 'dart test',
    packages,
    gaps: [...built.gaps, ...gapsOf(command.rest, launch.cwd)],
    args: [
      AGENT_FLAG,
      ...command.lead,
      `--packages=${packages.file}`,
      kernelIn(runner.folder),
      ...command.rest,
    ],
    env: { [FLAGS_VARIABLE]: flags.join('\n') },
  };
}
