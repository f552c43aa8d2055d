import type { Catalogue, LifetimeEntry } from '../../../../instrumentation/catalogue/entries';
import { teardownsOf } from '../../../../instrumentation/catalogue/teardowns';
import type { Call, Class, FunctionRef, Library, Ref } from './service';

/** The methods whose call means that the subscriptions of an instance should be over. */
export interface ClassTeardowns {
  readonly lifetime: LifetimeEntry;
  readonly methods: readonly FunctionRef[];
}

/** Looks up classes and functions, each once. */
export class Classes {
  private readonly objects = new Map<string, Promise<unknown>>();

  constructor(
    private readonly call: Call,
    private readonly libraries: readonly Library[],
    private readonly catalogue: Catalogue,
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

  async teardownsOf(type: Ref, isFromBirth: boolean): Promise<ClassTeardowns | undefined> {
    const methods = await this.methodsOf(type);
    const teardowns = teardownsOf(this.catalogue, (name) => methods.has(name), isFromBirth);
    if (!teardowns) return undefined;
    return {
      lifetime: teardowns.lifetime,
      methods: teardowns.methods.flatMap((name) => methods.get(name) ?? []),
    };
  }

  /** The instance methods that a class has or inherits from outside the SDK, by name. */
  private async methodsOf(type: Ref): Promise<Map<string, FunctionRef>> {
    const methods = new Map<string, FunctionRef>();
    let next: Ref | undefined = type;
    while (next) {
      const current: Class = await this.get<Class>(next);
      if (current.library.uri.startsWith('dart:')) break;
      for (const method of current.functions) {
        const hasBody = !method.implicit && !method.abstract;
        const isOverridden = methods.has(method.name);
        if (hasBody && !method.static && !isOverridden) methods.set(method.name, method);
      }
      next = current.super;
    }
    return methods;
  }

  private get<T>({ id }: Ref): Promise<T> {
    if (!this.objects.has(id)) this.objects.set(id, this.call('getObject', { objectId: id }));
    return this.objects.get(id) as Promise<T>;
  }
}
