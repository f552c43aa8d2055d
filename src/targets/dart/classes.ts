import { REOPENING_METHODS } from '../../../instrumentation/protocol/teardown-names';
import type { Call, Class, FunctionRef, Library, Ref } from './service';

/** In order of preference. `onClose` is GetX's, and `onRemove` is Flame's. */
const TEARDOWNS = ['dispose', 'onClose', 'onRemove', 'destroy', 'close'];

/** Looks up classes and functions, each once. */
export class Classes {
  private readonly objects = new Map<string, Promise<unknown>>();

  constructor(
    private readonly call: Call,
    private readonly libraries: readonly Library[],
  ) {}

  library(uri: string): Library | undefined {
    return this.libraries.find((each) => each.uri === uri);
  }

  async classIn(uri: string, name: string): Promise<Ref | undefined> {
    const library = this.library(uri);
    return library && (await this.get<Library>(library)).classes.find((each) => each.name === name);
  }

  /** Takes `function` or `Class.method`. A constructor is `Class.Class`. */
  async functionsIn(uri: string, ...paths: string[]): Promise<FunctionRef[]> {
    const found = await Promise.all(
      paths.map(async (path) => {
        const [first = '', second] = path.split('.');
        const holder = second ? await this.classIn(uri, first) : this.library(uri);
        return (
          holder &&
          (await this.get<Class | Library>(holder)).functions.find(
            ({ name }) => name === (second ?? first),
          )
        );
      }),
    );
    return found.flatMap((each) => each ?? []);
  }

  /** The method whose call means that the subscriptions of an instance should be over. */
  async teardownOf(type: Ref, madeInConstructor: boolean): Promise<FunctionRef | undefined> {
    const methods: FunctionRef[] = [];
    for (let ref: Ref | undefined = type; ref;) {
      const each: Class = await this.get<Class>(ref);
      if (each.library.uri.startsWith('dart:')) break;
      methods.push(
        ...each.functions.filter(
          (method) =>
            !method.static && !method.implicit && !(method as { abstract?: boolean }).abstract,
        ),
      );
      ref = each.super;
    }
    const teardown = TEARDOWNS.map((name) => methods.find((method) => method.name === name)).find(
      Boolean,
    );
    const mayReopen =
      teardown?.name === 'close' &&
      madeInConstructor &&
      methods.some(({ name }) => REOPENING_METHODS.includes(name));
    return mayReopen ? undefined : teardown;
  }

  private get<T>({ id }: Ref): Promise<T> {
    if (!this.objects.has(id)) this.objects.set(id, this.call('getObject', { objectId: id }));
    return this.objects.get(id) as Promise<T>;
  }
}
