// Source text of a given size, in each way that it can grow. Every part of it gives a warning or makes a rule look.
const repeat = (size, make) => Array.from({ length: size }, (_, index) => make(index)).join('\n');
const RXJS =
  "import { Subject, interval, takeUntil } from 'rxjs';\nconst prices = new Subject<number>();\n";

module.exports = {
  'TypeScript classes': [
    1000,
    'ts',
    (size) =>
      RXJS +
      repeat(
        size,
        (n) =>
          `class View${n} {\n  constructor() { prices.subscribe((price) => price); }\n  dispose(): void {}\n}`,
      ),
  ],
  'Members of one class': [
    500,
    'ts',
    (size) =>
      `${RXJS}class View {\n${repeat(size, (n) => `  private s${n};\n  private gone${n} = new Subject<void>();\n  reload${n}() { this.s${n} = interval(1).subscribe(); interval(1).pipe(takeUntil(this.gone${n})).subscribe(); }`)}\n  dispose(): void {}\n}`,
  ],
  'Listeners in one class': [
    1000,
    'ts',
    (size) =>
      `class Menu {\n${repeat(size, (n) => `  open${n}() { window.addEventListener('e${n}', this.open${n}.bind(this)); }\n  shut${n}() { window.removeEventListener('e${n}', this.open${n}.bind(this)); }`)}\n  dispose(): void {}\n}`,
  ],
  'Uses of one variable': [
    1000,
    'ts',
    (size) =>
      `${RXJS}class View {\n  private s;\n${repeat(size, (n) => `  reload${n}() { this.s?.unsubscribe(); this.s = interval(1).subscribe(); }`)}\n  dispose(): void {}\n}`,
  ],
  'Statements of one Dart function': [
    1000,
    'dart',
    (size) =>
      `import 'dart:async';\nvoid main() {\n  final log = StreamController<int>();\n${repeat(size, (n) => `  final c${n} = StreamController<int>();\n  c${n}.stream.listen((_) { log.close(); }).pause();\n  c${n}.close();\n  c${n}.add(1);\n  log.add(1);`)}\n}`,
  ],
};
