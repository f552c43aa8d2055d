import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dart } from '../../../scripts/tools.mjs';
import { fixText, offersAt } from '../../../src/lint/fixes';
import { lintText } from '../../../src/lint/lint';
import { applyEdits } from '../../../src/lint/fixes/edit';
import { execute, watchCommand } from '../../support/cli';
import { ruleExamples } from '../../support/rule-examples';
import { ROOT, workspace } from '../../support/workspace';
import { fixByHand } from './run';

const MORE = {
  'element.ts': `import { EventEmitter } from 'node:events';
import { interval } from 'rxjs';
const bus = new EventEmitter();
export class Clock extends HTMLElement {
  connectedCallback(): void {
    interval(1).subscribe();
    interval(2).subscribe();
    bus.on('tick', (count) => console.log(count));
    window.addEventListener('keydown', (event) => console.log(event.key), true);
  }
}
`,
  'effect.ts': `import { interval } from 'rxjs';
declare function useEffect(effect: () => void | (() => void)): void;
useEffect(() => {
  interval(1).subscribe();
  window.addEventListener('resize', () => {});
});
`,
  'state.dart': `import 'dart:async';
final bus = StreamController<int>.broadcast();
class State { void dispose() {} }
class Bloc { Future<void> close() async {} }
class View extends State {
  View() {
    bus.stream.listen(print);
    bus.stream.listen(print);
  }
}
class Cart extends Bloc {
  late final StreamSubscription<int> updates = bus.stream.listen(print);
  final _out = StreamController<int>();
  Stream<int> get out => _out.stream;
  @override
  Future<void> close() => super.close();
}
Future<int> load(int id) => id < 0 ? throw 'no' : Future.value(id);
Future<void> all() => Future.wait([load(1), load(2)]);
`,
};

/** Those of Dart's core lints that a fix could break. */
const DART_LINTS = `linter:
  rules:
    - await_only_futures
    - curly_braces_in_flow_control_structures
    - no_leading_underscores_for_local_identifiers
    - prefer_function_declarations_over_variables
    - prefer_is_not_empty
    - prefer_typing_uninitialized_variables
    - unnecessary_overrides
    - void_checks
`;

describe('the fixes', () => {
  it('leave no warning, and give code that tsc and dart analyze accept', async () => {
    const given = {
      ...Object.fromEntries(
        ruleExamples()
          .filter(({ hasFix }) => hasFix)
          .map(({ file, bad }) => [file.slice(1), bad]),
      ),
      ...MORE,
    };
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'preserve',
      moduleDetection: 'force',
      target: 'es2022',
      skipLibCheck: true,
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
    };
    const fixed = Object.entries(given).map(([name, text]) => [name, fixByHand(name, text)]);
    for (const [name, text] of fixed) {
      assert.notEqual(text, given[name], name);
      assert.deepEqual(lintText(name, text).warnings, [], text);
    }
    const cwd = workspace({
      ...Object.fromEntries(fixed),
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'analysis_options.yaml': DART_LINTS,
    });
    const checks = [
      [process.execPath, join(ROOT, 'node_modules/typescript/bin/tsc')],
      [
        dart(),
        '--suppress-analytics',
        'analyze',
        '--fatal-infos',
        ...Object.keys(given).filter((name) => name.endsWith('.dart')),
      ],
    ];
    for (const outcome of await Promise.all(checks.map((command) => execute(command, { cwd }))))
      assert.equal(outcome.code, 0, outcome.stdout);
  });

  it("are written in the file's own style", () => {
    const before =
      '\uFEFFimport { interval } from "rxjs"\r\nclass A {\r\n\tconstructor() {\r\n\t\tinterval(1).subscribe()\r\n\t}\r\n\tdispose() {}\r\n}\r\n';
    assert.equal(
      fixText('/a.js', before).text,
      '\uFEFFimport { interval } from "rxjs"\r\nclass A {\r\n\tsubscriptions = []\r\n\r\n\tconstructor() {\r\n\t\tthis.subscriptions.push(interval(1).subscribe())\r\n\t}\r\n' +
        '\tdispose() {\r\n\t\tfor (const each of this.subscriptions.splice(0)) each.unsubscribe()\r\n\t}\r\n}\r\n',
    );
  });

  for (const [example, command] of [
    ['listener-never-cancelled/bug.mjs', 'node'],
    ['broadcast-keeps-source/bug.mjs', 'node'],
    ['dart/bug.dart', dart()],
  ]) {
    it(`end the leak that a run finds in ${example}`, async () => {
      const name = example.split('/')[1];
      const cwd = workspace({
        [name]: fixByHand(name, readFileSync(join(ROOT, 'examples', example), 'utf8')),
      });
      const { code, verdicts, stdout } = await watchCommand([command, name, '1'], cwd);
      assert.deepEqual([code, verdicts, stdout.trim().split(' ').at(-1)], [0, [], 'false']);
    });
  }

  it('are offered for a finding of a run that lint could not see, with a way to silence it', () => {
    const text =
      "import 'rxjs';\nclass A {\n  open(api) {\n    api.load().subscribe();\n  }\n  dispose() {}\n}\n";
    assert.deepEqual(lintText('/a.js', text).warnings, []);
    const {
      fixes: [keep],
      silence,
    } = offersAt('/a.js', text, 4, 'outlived-owner');
    assert.match(
      applyEdits(text, keep.edits),
      /subscriptions\.push\(api\.load\(\)\.subscribe\(\)\)/,
    );
    assert.match(
      applyEdits(text, [silence]),
      /\n {4}\/\/ streamscope-ignore outlived-owner -- \n {4}api/,
    );
  });
});
