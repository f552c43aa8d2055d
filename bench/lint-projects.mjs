// Made-up Angular and Flutter projects, in which each view uses a service and a base from
// other files.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The views of a project have this many methods. */
const USUAL_METHODS = 8;
const METHOD_LINES = 8;
/** The methods of a view use this many services in turn. */
const SERVICES_USED = 10;

const range = (length) => Array.from({ length }, (_, index) => index);

const ANGULAR = {
  extension: 'ts',
  fixed: {
    'package.json': '{}',
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@app/*": ["./lib/*"] } } }',
    'lib/base.ts': 'export abstract class Base {\n  ngOnDestroy(): void {}\n}\n',
  },
  service: (id) => `import { Injectable } from '@angular/core';
import { BehaviorSubject, Observable } from 'rxjs';
@Injectable({ providedIn: 'root' })
export class Service${id} {
  private readonly state = new BehaviorSubject(0);
  total(): Observable<number> {
    return this.state.asObservable();
  }
}
`,
  view: (id, services, methods) => `import { Component, inject } from '@angular/core';
import { Base } from '@app/base';
${services.map((each) => `import { Service${each} } from '@app/service${each}';`).join('\n')}
@Component({ template: '' })
export class View${id} extends Base {
${services.map((each) => `  private readonly service${each} = inject(Service${each});`).join('\n')}
${methods.join('\n')}
}
`,
  method: (index, service) => `  load${index}(rows: number[]): void {
    const sum = rows.filter((row) => row > ${index}).reduce((all, row) => all + row, 0);
    if (sum > 0) {
      console.log('rows', sum, rows.length);
    }
    this.service${service}.total().subscribe((total) => console.log(total + sum));
  }
`,
};

const FLUTTER = {
  extension: 'dart',
  fixed: {
    'pubspec.yaml': 'name: app\n',
    'lib/base.dart':
      "import 'package:flutter/widgets.dart';\nabstract class Base extends State {}\n",
  },
  service: (id) => `import 'dart:async';
class Service${id} {
  final _state = StreamController<int>.broadcast();
  Stream<int> total() => _state.stream;
}
`,
  view: (id, services, methods) => `import 'package:app/base.dart';
${services.map((each) => `import 'package:app/service${each}.dart';`).join('\n')}
class View${id} extends Base {
${services.map((each) => `  final service${each} = getIt<Service${each}>();`).join('\n')}
${methods.join('\n')}
}
`,
  method: (index, service) => `  void load${index}(List<int> rows) {
    final sum = rows.where((row) => row > ${index}).fold(0, (all, row) => all + row);
    if (sum > 0) {
      print([sum, rows.length]);
    }
    service${service}.total().listen((total) => print(total + sum));
  }
`,
};

export const SHAPES = { Angular: ANGULAR, Flutter: FLUTTER };

/** Every method leaks, so it is far denser in subscriptions than real code is. */
export function viewOf(shape, id, serviceCount, lines = USUAL_METHODS * METHOD_LINES) {
  const services = range(SERVICES_USED).map((index) => (id + index) % serviceCount);
  const methods = range(lines / METHOD_LINES).map((index) =>
    shape.method(index, services[index % SERVICES_USED]),
  );
  return shape.view(id, services, methods);
}

/** Half of the files are services, and half are views. */
export function writeProject(folder, shape, fileCount) {
  const files = { ...shape.fixed };
  for (const id of range(fileCount / 2)) {
    files[`lib/service${id}.${shape.extension}`] = shape.service(id);
    files[`lib/view${id}.${shape.extension}`] = viewOf(shape, id, fileCount / 2);
  }
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}
