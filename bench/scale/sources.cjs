// Source text of a given size, in each way that it can grow. Every part of it gives a warning or
// makes a rule look.
const repeat = (size, make) => Array.from({ length: size }, (_, index) => make(index)).join('\n');

const RXJS = `import { Subject, interval, takeUntil } from 'rxjs';
const prices = new Subject<number>();
`;

const disposableClass = (name, members) => `class ${name} {
${members}
  dispose(): void {}
}`;

const leakingClass = (n) =>
  disposableClass(`View${n}`, '  constructor() { prices.subscribe((price) => price); }');

const leakingMembers = (n) => `  private s${n};
  private gone${n} = new Subject<void>();
  reload${n}() { this.s${n} = interval(1).subscribe(); interval(1).pipe(takeUntil(this.gone${n})).subscribe(); }`;

const mismatchedListeners = (n) =>
  `  open${n}() { window.addEventListener('e${n}', this.open${n}.bind(this)); }
  shut${n}() { window.removeEventListener('e${n}', this.open${n}.bind(this)); }`;

const reload = (n) => `  reload${n}() { this.s?.unsubscribe(); this.s = interval(1).subscribe(); }`;

const dartStatements = (n) => `  final c${n} = StreamController<int>();
  c${n}.stream.listen((_) { log.close(); }).pause();
  c${n}.close();
  c${n}.add(1);
  log.add(1);`;

module.exports = {
  'TypeScript classes': {
    size: 1000,
    extension: 'ts',
    make: (size) => RXJS + repeat(size, leakingClass),
  },
  'Members of one class': {
    size: 500,
    extension: 'ts',
    make: (size) => RXJS + disposableClass('View', repeat(size, leakingMembers)),
  },
  'Listeners in one class': {
    size: 1000,
    extension: 'ts',
    make: (size) => disposableClass('Menu', repeat(size, mismatchedListeners)),
  },
  'Uses of one variable': {
    size: 1000,
    extension: 'ts',
    make: (size) => RXJS + disposableClass('View', `  private s;\n${repeat(size, reload)}`),
  },
  'Statements of one Dart function': {
    size: 1000,
    extension: 'dart',
    make: (size) => `import 'dart:async';
void main() {
  final log = StreamController<int>();
${repeat(size, dartStatements)}
}`,
  },
};
