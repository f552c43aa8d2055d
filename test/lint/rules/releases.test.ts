// The many ways in which sound code spells a release.
import { DART, SCRIPT, inComponent, inEffect, inState, table } from '../tables';

const RULE = 'uncancelled-subscription';
const LISTEN = 'Bus.instance.events.listen(print)';

const inDispose = (mark: string, code: string) => `final _all = <StreamSubscription>[];
void initState() { _all.add(${mark}${LISTEN}); }
void dispose() { ${code} }`;

table(RULE, 'in a Dart teardown', {
  file: 'a.dart',
  prelude: DART,
  wrap: inState,
  invalid: {
    'a cascade that only adds': inDispose('§', '_all..add(a)..add(b);'),
    'a cascade that cancels, and that the teardown does not reach': inDispose(
      '§',
      '} void reset() { _all..forEach(stop);',
    ),
    'a list that is only tested': inDispose('§', 'print(_all == null ? 1 : 2);'),
  },
  valid: {
    'a cascade that cancels each': inDispose('', '_all..forEach((s) => s.cancel())..clear();'),
    'a list with a fallback': inDispose('', 'for (final s in _all ?? []) s.cancel();'),
    'one of two lists': inDispose('', 'final chosen = a ? _all : b; stop(chosen);'),
    'a cascade on a subscription': `var _s; void initState() { _s = ${LISTEN}; }
      void dispose() { _s?..pause()..cancel(); }`,
    'an object that is closed by another of its teardowns': {
      'a.dart': `${DART}import 'b.dart';\n${inState('final _s = Session(); void dispose() { _s.close(); }')}`,
      'b.dart': `${DART}class Session { var _t; void close() { dispose(); } void dispose() { _t.cancel(); } }`,
    },
    "a notifier's subscription, which Riverpod cancels before it builds again": {
      'a.dart': `import 'package:riverpod/riverpod.dart';
        class A extends Notifier<int> {
          StreamSubscription? _s;
          int build() { _s = ${LISTEN}; ref.onDispose(() => _s?.cancel()); return 1; }
        }`,
    },
  },
});

const inDestroy = (mark: string, code: string) => `private s; private t;
ngOnInit() { this.s = ${mark}interval(1).subscribe(); }
ngOnDestroy() { ${code} }`;

table(RULE, 'in an Angular teardown', {
  file: 'a.ts',
  prelude: SCRIPT,
  wrap: inComponent,
  invalid: {
    'a pattern that takes another field': inDestroy('§', 'const { t } = this; t.unsubscribe();'),
    'a component that only leaves its parent': inDestroy('§', 'this.parent.remove(this);'),
    'a field that is only tested': inDestroy('§', 'if (this.s) this.s = null;'),
  },
  valid: {
    'a pattern that takes the field': inDestroy(
      '',
      'const { s: mine } = this; mine.unsubscribe();',
    ),
    'fields by their keys': inDestroy('', "for (const key of ['s', 't']) this[key].unsubscribe();"),
    'a helper that is given the component': inDestroy('', 'unsubscribeAll(this);'),
    'one of two fields': inDestroy('', '(this.s || this.t).unsubscribe();'),
    'a drag that Renderer2 listens to': `constructor(private renderer: Renderer2) {}
      start() { this.stop = this.renderer.listen('body', 'mousemove', () => this.move()); }
      end() { this.stop(); }`,
  },
});

const withCleanUp = (mark: string, code: string) => `${mark}bus.on('a', f);\nreturn ${code};`;

table(RULE, "in an effect's clean-up", {
  file: 'a.tsx',
  prelude: SCRIPT,
  wrap: inEffect,
  invalid: {
    'another call on the source': withCleanUp('§', "() => bus.emit('gone')"),
    'a handler that another source is given': withCleanUp('§', '() => store.unbind(f)'),
    'a class that is taken off the body':
      "§document.addEventListener('keyup', f);\nreturn () => document.body.classList.remove('a');",
  },
  valid: {
    "an emitter's own word for a removal": withCleanUp('', "() => bus.un('a', f)"),
    "an emitter's own word for removing all": withCleanUp('', '() => bus.all.clear()'),
    'a bound removal': withCleanUp('', "bus.off.bind(bus, 'a', f)"),
    "a removal by the window's other name":
      "window.addEventListener('a', f);\nreturn () => globalThis.removeEventListener('a', f);",
    'a handle with a fallback':
      'const t = setInterval(f, 1);\nreturn () => clearInterval(t ?? undefined);',
  },
});

const withWrapper = (mark: string, cleanUp: string) => ({
  'a.tsx': `${SCRIPT}import { watch, unwatch } from './b';\n${inEffect(`const f = () => {};\n${mark}watch(f);\nreturn () => ${cleanUp};`)}`,
  'b.ts': 'export function watch(f) { all.add(f); return () => all.delete(f); }',
});

table(RULE, "through a project's function", {
  file: 'a.tsx',
  invalid: { 'its opposite, with another handler': withWrapper('§', 'unwatch(g)') },
  valid: { 'its opposite, with the same handler': withWrapper('', 'unwatch(f)') },
});

const besideHelper = (
  mark: string,
  more: string,
) => `function stop(from, topic, f) { from.off(topic, f); }
function useTitle(feed) {
  const [title, setTitle] = useState();
  useEffect(() => { ${mark}feed.on('title', setTitle); ${more} }, [feed]);
}`;

table(RULE, 'beside a helper that removes', {
  file: 'a.tsx',
  prelude: SCRIPT,
  invalid: { 'a handler that the helper is never given': besideHelper('§', '') },
  valid: {
    'one that it is given': besideHelper('', "return () => stop(feed, 'title', setTitle);"),
  },
});
