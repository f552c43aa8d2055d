// Finds RxJS in any bundle, minified or not, without changing its text. As each copy loads, it
// assigns `create` to its `Observable` and then to its `Subject`, and a setter notices.
import { assignOwn, type Method } from '../../adapters/patch';
import { RxjsAdapter } from '../../adapters/rxjs';
import { Labelled, type Observable, type Rxjs } from '../../adapters/rxjs/shapes';
import { fingerprint } from '../../probe/fingerprint';
import type { Probe } from '../../probe/probe';
import { ownValue } from '../../probe/reflection';

/** `interval` calls `timer`, which calls the constructor. A longer way is another library's. */
const MAX_CREATION_FRAMES = 3;

function hasMethods(constructor: object, names: string[]): boolean {
  const prototype = ownValue(constructor, 'prototype') as object | undefined;
  return prototype !== undefined && names.every((name) => Object.hasOwn(prototype, name));
}

/** Tells of each function that is given a `create`, and that inherits from `holder`. */
function onCreateAssigned(holder: object, onAssigned: (constructor: object) => void): void {
  let value = ownValue(holder, 'create');
  Reflect.defineProperty(holder, 'create', {
    configurable: true,
    get: () => value,
    set(this: object, given: unknown): void {
      if (this === holder) {
        value = given;
        return;
      }
      assignOwn(this, 'create', given);
      onAssigned(this);
    },
  });
}

/** The adapter needs a class that is defined after `Subject`, so it waits for the first subject. */
function watchSubjects(probe: Probe, adapter: RxjsAdapter, Subject: Rxjs['Subject']): void {
  Reflect.defineProperty(Subject.prototype, 'thrownError', {
    configurable: true,
    set(this: object, value: unknown): void {
      Reflect.deleteProperty(Subject.prototype, 'thrownError');
      probe.guard(() => adapter.watchSubjects({ Subject }));
      Reflect.set(this, 'thrownError', value);
    },
  });
}

/** Names a source after the function of RxJS's that the user called, where a stack shows it. */
function nameSources(probe: Probe, prototype: Observable): void {
  const { set: noteBirth } = Object.getOwnPropertyDescriptor(prototype, '_subscribe') ?? {};
  const label = (observable: Observable, producer: unknown, entry: Method): void => {
    if (observable === prototype || Labelled.of(observable)) return;
    const site = probe.sampler.sampleNear(entry, fingerprint(producer), MAX_CREATION_FRAMES + 1);
    // A bundler tells namesakes apart by a number.
    const name = site.through.at(-1)?.name.replace(/\$?\d+$/, '') ?? '';
    if (!/^[a-z]\w+$/.test(name)) return;
    new Labelled(observable, { name, site, role: name === 'interval' ? 'timer' : 'plain' });
  };
  function set(this: Observable, producer: unknown): void {
    noteBirth?.call(this, producer);
    probe.guard(() => label(this, producer, set));
  }
  if (noteBirth) Reflect.defineProperty(prototype, '_subscribe', { set });
}

export function watchRxjs(probe: Probe): void {
  const adapter = new RxjsAdapter(probe, false);
  const watchCopy = (Observable: Rxjs['Observable']): void => {
    adapter.watchObservables({ Observable });
    nameSources(probe, Observable.prototype);
    onCreateAssigned(Observable, (subclass) => {
      if (hasMethods(subclass, ['next', 'asObservable']))
        watchSubjects(probe, adapter, subclass as Rxjs['Subject']);
    });
  };
  onCreateAssigned(Function.prototype, (constructor) =>
    probe.guard(() => {
      if (hasMethods(constructor, ['lift', 'subscribe', '_trySubscribe']))
        watchCopy(constructor as Rxjs['Observable']);
    }),
  );
}
