import { isUserFile } from '../../../../instrumentation/protocol/files';
import { getOrAdd } from '../../../groups';
import { toPath } from '../../../resolve/source-files';
import type { Outline, TypeOutline } from '../rewriter/outline';
import type { Objects } from './objects';
import { Outlines } from './outlines';
import type { Class, ClassRef, FieldRef, Instance, Isolate, Library, LibraryRef } from './service';

export const WIDGETS_LIBRARY = '/src/widgets/framework.dart';

export interface Declaration {
  readonly file: string;
  readonly outline: Outline;
  readonly type: TypeOutline;
}

export interface Script {
  readonly id: string;
  /** The URI of the library that it is a part of. */
  readonly library: string;
}

/** A static variable, from which a look starts. */
export interface Root {
  readonly name: string;
  readonly value: Instance;
}

/** What an isolate has loaded. A hot reload makes it out of date. */
export class Code {
  readonly outlines = new Outlines();
  private readonly libraries = new Map<string, Promise<Library | undefined>>();
  private readonly classes = new Map<string, Promise<Class | undefined>>();
  private usersVariables: FieldRef[] | undefined;
  private scripts: Map<string, Script> | undefined;

  private constructor(
    private readonly objects: Objects,
    readonly isolate: Isolate,
    /** The path of each library that is the user's, by its URI. */
    private readonly usersFiles: Map<string, string>,
  ) {}

  static async of(objects: Objects): Promise<Code> {
    const isolate = await objects.call<Isolate>('getIsolate');
    const uris = isolate.libraries.map(({ uri }) => uri).filter((uri) => !uri.startsWith('dart:'));
    const resolved = await pathsOf(objects, uris);
    const paths = uris.map((uri, index): [string, string] => [uri, resolved[index] ?? uri]);
    return new Code(objects, isolate, new Map(paths.filter(([, path]) => isUsers(path))));
  }

  /** The path of a script, if it is the user's. A part is looked for beside the known libraries. */
  usersPathOf(uri: string): string | undefined {
    const known = this.usersFiles.get(uri);
    if (known !== undefined) return known;
    if (uri.startsWith('file:')) return isUsers(toPath(uri)) ? toPath(uri) : undefined;
    const [prefix = ''] = /^package:[^/]+\//.exec(uri) ?? [];
    for (const [library, path] of prefix ? this.usersFiles : []) {
      if (!library.startsWith(prefix)) continue;
      return path.slice(0, prefix.length - library.length) + uri.slice(prefix.length);
    }
    return undefined;
  }

  isUsersObject(object: Instance): boolean {
    return this.usersFiles.has(object.class?.library?.uri ?? '');
  }

  isFlutterState({ name, library }: ClassRef): boolean {
    return name === 'State' && library?.uri.endsWith(WIDGETS_LIBRARY) === true;
  }

  /** The user's scripts, by their paths. */
  async usersScripts(): Promise<ReadonlyMap<string, Script>> {
    if (this.scripts) return this.scripts;
    const scripts = new Map<string, Script>();
    for (const library of await this.usersLibraries()) {
      for (const { id, uri } of library.scripts) {
        const path = this.usersPathOf(uri);
        if (path !== undefined) scripts.set(path, { id, library: library.uri });
      }
    }
    this.scripts = scripts;
    return scripts;
  }

  async usersClass(file: string, name: string): Promise<ClassRef | undefined> {
    const script = (await this.usersScripts()).get(file);
    return script && this.classIn(script.library, name);
  }

  /** The user's top-level and static variables that have a value. */
  async usersRoots(): Promise<Root[]> {
    this.usersVariables ??= await this.findUsersVariables();
    const roots: Root[] = [];
    for (const field of this.usersVariables) {
      const value = await this.valueOf(field);
      if (value) roots.push({ name: field.name, value });
    }
    return roots;
  }

  /** The library whose URI ends with this, if one is loaded. */
  libraryAt(ending: string): LibraryRef | undefined {
    return this.isolate.libraries.find(({ uri }) => uri.endsWith(ending));
  }

  /** A class of the library whose URI ends with `library`, if that is loaded. */
  async classIn(library: string, name: string): Promise<ClassRef | undefined> {
    for (const ref of this.isolate.libraries.filter(({ uri }) => uri.endsWith(library))) {
      const found = (await this.library(ref))?.classes.find((each) => each.name === name);
      if (found) return found;
    }
    return undefined;
  }

  async staticValue(
    library: string,
    className: string,
    name: string,
  ): Promise<Instance | undefined> {
    const type = await this.classIn(library, className);
    const field = type && (await this.class(type))?.fields.find((each) => each.name === name);
    return field && this.valueOf(field);
  }

  /** A class, and all that it extends or mixes in. */
  async ancestryOf(first: ClassRef): Promise<ClassRef[]> {
    const ancestry: ClassRef[] = [];
    for (let type: ClassRef | undefined = first; type;) {
      const whole = await this.class(type);
      ancestry.push(whole?.mixin?.typeClass ?? type);
      type = whole?.super;
    }
    return ancestry;
  }

  async isA({ class: type }: Instance, className: string): Promise<boolean> {
    const ancestry = type ? await this.ancestryOf(type) : [];
    return ancestry.some(({ name }) => name === className || name.endsWith(`&${className}`));
  }

  /** Where a class is written, if its file is there to be read. */
  async declarationOf({ name, location }: ClassRef): Promise<Declaration | undefined> {
    if (!location) return undefined;
    const [file = ''] = await pathsOf(this.objects, [location.script.uri]);
    const outline = this.outlines.of(file);
    const type = outline.types.find((each) => each.name === name);
    return type && { file, outline, type };
  }

  private async usersLibraries(): Promise<Library[]> {
    const libraries: (Library | undefined)[] = [];
    for (const ref of this.isolate.libraries) {
      if (this.usersFiles.has(ref.uri)) libraries.push(await this.library(ref));
    }
    return libraries.filter((each) => each !== undefined);
  }

  private async findUsersVariables(): Promise<FieldRef[]> {
    const fields: FieldRef[] = [];
    for (const { variables, classes } of await this.usersLibraries()) {
      fields.push(...variables);
      for (const type of classes) fields.push(...((await this.class(type))?.fields ?? []));
    }
    return fields.filter((field) => field.static && !field.const);
  }

  private async valueOf(field: FieldRef): Promise<Instance | undefined> {
    const value = (await this.objects.read<{ staticValue?: Instance }>(field))?.staticValue;
    return value?.type === '@Instance' ? value : undefined;
  }

  private library(ref: LibraryRef): Promise<Library | undefined> {
    return getOrAdd(this.libraries, ref.id, () => this.objects.read<Library>(ref));
  }

  private class(ref: ClassRef): Promise<Class | undefined> {
    return getOrAdd(this.classes, ref.id, () => this.objects.read<Class>(ref));
  }
}

async function pathsOf(objects: Objects, uris: readonly string[]): Promise<string[]> {
  const resolved = await objects.call<{ uris: (string | null)[] }>('lookupResolvedPackageUris', {
    uris,
  });
  return uris.map((uri, index) => toPath(resolved.uris[index] ?? uri));
}

/** Pub keeps what it fetches in a folder for each host, wherever its cache is. */
const FETCHED = /[\\/]hosted[\\/][^\\/]+[\\/][^\\/]+-\d[^\\/]*[\\/]lib[\\/]/;

function isUsers(path: string): boolean {
  return !path.startsWith('package:') && isUserFile(path) && !FETCHED.test(path);
}
