// The collector's side of instrumentation/agent/dart/joined/framework.dart.
import source from '../../../../instrumentation/agent/dart/joined/framework.dart';
import { WIDGETS_LIBRARY, type Code } from './code';
import { evaluate, install, invoke } from './injected';
import { classNameOf, isSet, type Fields, type Objects } from './objects';
import type { Instance } from './service';

const ALLOCATIONS_LIBRARY = '/src/foundation/memory_allocations.dart';
const MAX_STATES = 5000;

export async function bindingOf(code: Code): Promise<Instance | undefined> {
  const binding = await code.staticValue(
    '/src/widgets/binding.dart',
    'WidgetsBinding',
    '_instance',
  );
  return isSet(binding) ? binding : undefined;
}

/** What Flutter announces of the objects that it makes and disposes. */
export class Framework {
  private constructor(
    private readonly objects: Objects,
    private readonly functions: Fields,
  ) {}

  /** There is none unless the program is a debug build of Flutter. */
  static async install(
    objects: Objects,
    lasting: Objects,
    code: Code,
  ): Promise<Framework | undefined> {
    const widgets = code.libraryAt(WIDGETS_LIBRARY);
    // Flutter has renamed both this class and the field of the root element.
    const announcer =
      (await code.classIn(ALLOCATIONS_LIBRARY, 'FlutterMemoryAllocations')) ??
      (await code.classIn(ALLOCATIONS_LIBRARY, 'MemoryAllocations'));
    if (!widgets || !announcer) return undefined;
    const allocations = await evaluate(objects, announcer, 'instance');
    const binding = await objects.fieldsOf(await bindingOf(code));
    const root = binding.get('_rootElement') ?? binding.get('_renderViewElement');
    const functions = await install(lasting, widgets, source, [allocations, root]);
    return functions.size > 0 ? new Framework(objects, functions) : undefined;
  }

  async hasDisposed(object: Instance): Promise<boolean> {
    return (await this.call('isDisposed', object)).valueAsString === 'true';
  }

  /** Every mounted `State` of the user's, or nothing while some may be missing. */
  async mountedStates(code: Code): Promise<Instance[] | undefined> {
    const list = await this.call('mounted');
    if (!isSet(list)) return undefined;
    const states = await this.objects.elementsOf(list, MAX_STATES);
    const others = states.filter((state) => !code.isUsersObject(state));
    for (const sample of new Map(others.map((each) => [classNameOf(each), each])).values()) {
      await this.call('ignore', sample);
    }
    if (states.length !== list.length) return undefined;
    return states.filter((state) => code.isUsersObject(state));
  }

  async remove(): Promise<void> {
    await this.call('remove');
  }

  private call(name: string, ...args: Instance[]): Promise<Instance> {
    return invoke(this.objects, this.functions.get(name), 'call', args);
  }
}
