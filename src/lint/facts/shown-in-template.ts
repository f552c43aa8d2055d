// The places where an Angular, a Vue or a Svelte template shows a component.
import { baseName } from '../../source/location';
import { isComponentFile } from '../languages';
import type { Module } from '../project';
import { tagKey, tagsOf } from '../templates';
import { make } from '../tree';
import type { Unit } from '../unit';
import { folderOf } from './files';
import { unitOf, type Found } from './links';
import { shortest, stayInside, stayUnder, type Part, type Showing } from './showing';

/** Whether it is the one component of a `.vue` or `.svelte` file. */
export function isWholeFile(unit: Unit, view: Part): boolean {
  return isComponentFile(unit.file) && (view.kind === 'class' || view.name === 'setup');
}

function templatesIn(text: string): string[] {
  return [...text.matchAll(/templateUrl:\s*['"`]([^'"`]+)/g)].map(([, path = '']) =>
    baseName(path),
  );
}

/** The script beside an HTML file that names it as its template. */
function scriptOf({ file, project }: Module): Module | undefined {
  const naming = project.filesWith(templatesIn, baseName(file));
  return naming.find((each) => folderOf(each.file) === folderOf(file));
}

/** Stands for a component whose script has nothing that lint knows, or that has no script. */
function bareComponentOf(unit: Unit): Part {
  const fields = { name: '', supers: [], decorators: [], modifiers: ['options'], bodyStart: 0 };
  return unit.once('bare component', () => make('class', 0, 0, [], fields));
}

/** The one component whose template a file holds. */
export function hostOf(module: Module): Found<Part> | undefined {
  const script = module.file.endsWith('.html') ? scriptOf(module) : module;
  if (!script) return undefined;
  const unit = unitOf(script);
  const functions = unit.parsed.root.children.filter((each) => each.kind === 'function');
  const whole = [...functions, ...unit.classes].find((each) => isWholeFile(unit, each));
  if (isComponentFile(unit.file)) return { unit, node: whole ?? bareComponentOf(unit) };
  const [view, other] = unit.classes.filter((each) =>
    each.decorators.join().includes('@Component'),
  );
  return view && !other ? { unit, node: view } : undefined;
}

export function showingsInTemplate(unit: Unit, module: Module, names: string[]): Showing[] {
  const keys = names.map(tagKey);
  const tags = tagsOf(module.text).filter(({ name }) => keys.includes(tagKey(name)));
  if (tags.length === 0) return [];
  const host = hostOf(module);
  return tags.map(({ conditions, wrappers }) => {
    // Angular makes what a component wraps, whether or not the component shows it.
    const deciding = isComponentFile(module.file) ? wrappers : [];
    const stay = shortest([
      host ? 'whole' : 'passing',
      ...conditions.map((each) => stayUnder(unit, each)),
      ...deciding.map((each) => stayInside(unit, each)),
    ]);
    return { stay, host };
  });
}
