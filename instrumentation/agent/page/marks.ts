// The page's side of the marks that the driver puts into the user's scripts as they load.
import type { Catalogue } from '../../catalogue/entries';
import { fileTag, markId, type Marks, type NoArguments } from '../../rewriter/marks';
import { DescribedApi } from '../adapters/described';
import type { Method } from '../adapters/patch';
import type { Mark } from '../probe/caller';
import type { Lifetime } from '../probe/lifetimes';
import { describeObject, isInstance } from '../probe/object-owners';
import type { Probe } from '../probe/probe';
import type { Site } from '../probe/sites';
import type { Tracked } from '../probe/tracked';
import type { Components } from './components';
import type { Stores } from './resources/stores';

const NO_ARGUMENTS: NoArguments = [];

function isAtMark(id: number, { frame }: Site): boolean {
  return frame !== undefined && markId(fileTag(frame.file), frame.line) === id;
}

/** In a page, any owner may be the first to need something that then serves all of them. */
function needingRepetition({ apis, lifetimes }: Catalogue): Catalogue {
  return {
    apis,
    lifetimes: lifetimes.map((each) => ({ ...each, traits: [...each.traits, 'may-install-once'] })),
  };
}

export function createMarks(
  probe: Probe,
  given: Catalogue,
  components: Components,
  stores: Stores,
): Marks {
  const catalogue = needingRepetition(given);
  const entries = catalogue.apis.filter((api) => api.language === 'javascript' && !api.hasAdapter);
  const apis = entries.map((api) => new DescribedApi(probe, api));
  const describedNames = new Set(entries.flatMap(({ acquire }) => acquire.map(({ call }) => call)));

  function announce(id: number, lifetimeFor: Mark['lifetimeFor']): NoArguments {
    if (probe.isOn) probe.caller.announce({ id, lifetimeFor, isAt: (site) => isAtMark(id, site) });
    return NO_ARGUMENTS;
  }

  function lifetimeOfObject(self: object, tracked: Tracked, declared = ''): Lifetime | undefined {
    const component = components.of(self);
    if (component) return components.lifetimeOf(component, tracked);
    const isFromBirth = tracked.site.frame?.isConstructor ?? false;
    return probe.owners.lifetimeOf(self, tracked, () =>
      describeObject(catalogue, self, isFromBirth, declared.split(',')),
    );
  }

  function expect(receiver: unknown, name: string): void {
    try {
      if (describedNames.has(name)) apis.forEach((api) => api.watchMethod(receiver, name));
      else stores.expect(receiver, name);
    } catch {
      // A proxy may refuse to be looked at. Its call then goes ahead unseen.
    }
  }

  const marks: Marks = {
    by(id, self, declared) {
      if (!isInstance(self)) return NO_ARGUMENTS;
      return announce(id, (tracked) => lifetimeOfObject(self, tracked, declared));
    },
    within: (id, token, kindId, name) =>
      announce(id, (tracked) =>
        probe.owners.lifetimeOf(token, tracked, () => {
          const kind = catalogue.lifetimes.find((each) => each.id === kindId);
          return kind && { kind, name };
        }),
      ),
    ends(id, owner, method) {
      if (isInstance(owner))
        probe.guard(() => probe.owners.tornDown(owner, method, id, marks.ends));
      return NO_ARGUMENTS;
    },
    method(receiver, name) {
      if (probe.isOn) expect(receiver, name);
      return name;
    },
    methodOfUnknown: () => NO_ARGUMENTS,
    callee<F>(callee: F, name: string): F {
      if (typeof callee !== 'function') return callee;
      const wrap = (): Method =>
        apis.reduce((inner, api) => api.watchFunction(inner, name), callee as Method);
      return (probe.guard(wrap) as F | undefined) ?? callee;
    },
  };
  return marks;
}
