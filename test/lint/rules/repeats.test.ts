// The rules on what is subscribed again, or removed in vain.
import { DART, SCRIPT, inClass, inComponent, inState, table } from '../tables';

const script = { file: 'a.tsx', prelude: SCRIPT };

table('mismatched-listener', 'in a script', {
  ...script,
  invalid: {
    'two arrows':
      "§window.addEventListener('a', () => f());\nwindow.removeEventListener('a', () => f());",
    'a bound function and a plain one':
      "§bus.on('a', f.bind(a));\nfunction end() { bus.off('a', f); }",
    'a new function, with no addition in the file': "§bus.off('a', () => {});",
    'a missing capture flag':
      "§document.addEventListener('a', f, true);\ndocument.removeEventListener('a', f);",
    'a capture option':
      "§document.addEventListener('a', f, { capture: true });\ndocument.removeEventListener('a', f, { passive: true });",
    'another target': "§document.addEventListener('a', f);\nwindow.removeEventListener('a', f);",
  },
  valid: {
    'a replacement by a wrapper':
      "function wrap(old) { bus.removeListener('a', old); bus.on('a', (x) => old(x)); }",
    'a function that removes itself by its name':
      "box.addEventListener('a', function f() { box.removeEventListener('a', f); });",
    'the same flag, written in two ways':
      "box.addEventListener('a', f, { capture: true }); box.removeEventListener('a', f, true);",
    'a flag that is not written out':
      "box.addEventListener('a', f, options); box.removeEventListener('a', f);",
    'a second removal that matches':
      "document.addEventListener('a', f); document.removeEventListener('a', f); window.removeEventListener('a', f);",
    'two names for an element': "box.addEventListener('a', f); other.removeEventListener('a', f);",
    "a teardown's own object": inClass(
      "own = new Emitter(); dispose() { this.own.off('a', () => {}); }",
    ),
  },
});

table('overwritten-subscription', 'in a script', {
  ...script,
  invalid: {
    'a loop': 'let s;\nfor (const a of all) { §s = interval(1).subscribe(); }',
    'two in a row': 'let s = null;\ns = interval(1).subscribe();\n§s = interval(2).subscribe();',
    'a setter': inClass('set id(a) { §this.s = interval(1).subscribe(); }'),
    'a heartbeat for each connection':
      "let beat;\nfunction connect() {\nlink.on('open', () => { §beat = setInterval(f, 1); });\nlink.on('close', () => connect());\n}",
    'a timeout for each attempt': inClass(
      'open() { §this.t = setTimeout(fail, 1); }\nreconnect() { this.open(); }\nonOpen() { clearTimeout(this.t); }',
    ),
  },
  valid: {
    'a release first': inClass(
      'reconnect() { this.s?.unsubscribe(); this.s = interval(1).subscribe(); }',
    ),
    'a release through a method': inClass(
      'stop() { clearInterval(this.t); } reconnect() { this.stop(); this.t = setInterval(f, 1); }',
    ),
    'a release at each close':
      "let beat;\nfunction connect() { link.on('open', () => { beat = setInterval(f, 1); }); link.on('close', () => { clearInterval(beat); connect(); }); }",
    'a condition': inClass('reconnect() { if (this.isIdle) this.s = interval(1).subscribe(); }'),
    'two arms': 'let s; if (a) s = interval(1).subscribe(); else s = interval(2).subscribe();',
    'a stream with an end': inClass('reload() { this.s = timer(1).subscribe(); }'),
    'the steps of a chain':
      'let t; function retry() { t = setTimeout(retry, 1); } function end() { clearTimeout(t); }',
    'a timeout that nobody cancels': inClass('reconnect() { this.t = setTimeout(f, 1); }'),
  },
});

table('repeated-subscription', 'in a script', {
  ...script,
  invalid: {
    'a render': 'function View({ feed }) { §feed.subscribe(); }',
    'a handler': "bus.on('connect', () => {\n§bus.on('chat', () => {});\n});",
    'a bound that only the teardown fires, in a handler': inComponent(
      'f() { store.a$.pipe(takeUntilDestroyed()).subscribe(() => {\n§store.b$.pipe(takeUntilDestroyed()).subscribe();\n}); }',
    ),
    'the same in a method that ngOnChanges calls': inComponent(
      "ngOnChanges({ src }) { if (src) this.load(); }\nload() { if (!this.image.complete) §fromEvent(this.image, 'load').pipe(takeUntilDestroyed(this.ref)).subscribe(); }",
    ),
    'the same in ngOnChanges': inComponent(
      'ngOnChanges() { §store.b$.pipe(takeUntilDestroyed(this.ref)).subscribe(); }',
    ),
  },
  valid: {
    'an event that comes once': "bus.on('ready', () => { bus.on('chat', () => {}); });",
    'a source that comes with the event':
      "server.on('request', (req) => { req.on('data', () => {}); });",
    'a condition': "bus.on('connect', () => { if (isFirst) bus.on('chat', () => {}); });",
    'a removal': "bus.on('connect', () => { bus.off('chat', f); bus.on('chat', f); });",
    'a method for the first change': inComponent(
      'ngOnChanges({ id }) { if (id.firstChange) this.load(); }\nload() { store.b$.pipe(takeUntilDestroyed(this.ref)).subscribe(); }',
    ),
    'a flag in ngOnChanges': inComponent(
      'ngOnChanges() { if (!this.isStarted) store.b$.pipe(takeUntilDestroyed(this.ref)).subscribe(); }',
    ),
    'a notifier that each change fires': inComponent(
      'changed = new Subject(); ngOnChanges() { this.changed.next(); store.b$.pipe(takeUntil(this.changed)).subscribe(); }',
    ),
  },
});

table('repeated-subscription', 'in Flutter', {
  file: 'a.dart',
  prelude: DART,
  wrap: inState,
  invalid: {
    'a listener in build':
      'Widget build(BuildContext context) { §widget.volume.addListener(_on); }',
  },
  valid: {
    "Riverpod's listen": 'Widget build(BuildContext context) { ref.listen(provider, (a, b) {}); }',
  },
});
