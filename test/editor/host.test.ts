import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { dart } from '../../scripts/tools.mjs';
import { startEditor } from '../support/code-server';
import { exampleProject } from '../support/example-project';
import { until } from '../support/until';
import { ROOT, scratch, workspace } from '../support/workspace';

const SUITE = join(ROOT, '.test-output/suite.cjs');
/** Stands where the Dart extension would, and starts the SDK's own debug adapter as that does. */
const DART_DEBUGGER = {
  'package.json': JSON.stringify({
    name: 'dart-debugger',
    publisher: 'test',
    version: '1.0.0',
    engines: { vscode: '^1.96.0' },
    contributes: {
      debuggers: [{ type: 'dart', label: 'Dart', runtime: dart(), runtimeArgs: ['debug_adapter'] }],
    },
  }),
};
const FILES = {
  'ticker.dart': readFileSync(join(ROOT, 'examples/dart/bug.dart'), 'utf8'),
  'environment.cjs':
    "require('fs').writeFileSync(process.argv[2] ?? 'task.json', JSON.stringify(process.env));",
  'launch.env': 'NODE_OPTIONS=--max-old-space-size=777\n',
  "it's $(stalled).ts":
    "import { StreamController } from 'streamscope';\ninterface Row { id: number }\nconst rows = new StreamController<Row>();\nasync function main() { await rows.stream.toList(); }\nmain();\n",
  'recovers.mjs': `import { existsSync } from 'node:fs';
    import { StreamController } from 'streamscope';
    const ticks = StreamController.broadcast();
    const made = [];
    setInterval(() => (existsSync(new URL('recover-now', import.meta.url)) ? made.splice(0).forEach((each) => each.cancel()) : made.push(ticks.stream.listen())), 20);`,
};

async function runInCodeServer(folder: string, otherExtension: string, env) {
  const payload = (host: string) => [
    ['extensionDevelopmentPath', `vscode-remote://${host}${ROOT}`],
    ['extensionTestsPath', `vscode-remote://${host}${SUITE}`],
  ];
  const editor = await startEditor(folder, { payload, env, otherExtension });
  await until('the suite to end', () => existsSync(env.STREAMSCOPE_SUITE_RESULTS), 280_000).finally(
    editor.stop,
  );
}

function runOnDesktop(folder: string, otherExtension: string, env) {
  const launchArgs = [
    folder,
    '--disable-extensions',
    '--disable-workspace-trust',
    '--disable-telemetry',
    '--disable-updates',
    '--user-data-dir',
    scratch(),
  ];
  return runTests({
    extensionDevelopmentPath: [ROOT, otherExtension],
    extensionTestsPath: SUITE,
    launchArgs,
    extensionTestsEnv: env,
  });
}

describe('the extension host suite', () => {
  it('passes in a real VS Code', async function () {
    this.timeout(360_000);
    await build({
      entryPoints: [join(__dirname, 'suite/index.ts')],
      outfile: SUITE,
      bundle: true,
      platform: 'node',
      packages: 'external',
      logLevel: 'warning',
    });
    const env = {
      STREAMSCOPE_SUITE_RESULTS: join(scratch(), 'results.json'),
      STREAMSCOPE_SUITE_DART: dart(),
    };
    const isDesktop =
      process.env.STREAMSCOPE_TEST_EDITOR === 'desktop' || process.platform === 'win32';
    await (isDesktop ? runOnDesktop : runInCodeServer)(
      exampleProject(FILES),
      workspace(DART_DEBUGGER),
      env,
    );

    const results = JSON.parse(readFileSync(env.STREAMSCOPE_SUITE_RESULTS, 'utf8'));
    for (const { title, error } of results) console.log(`      ${error ? '✗' : '✔'} ${title}`);
    assert.deepEqual(
      results.filter(({ error }) => error),
      [],
    );
    assert.ok(results.length > 0);
  });
});
