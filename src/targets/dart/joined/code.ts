import { isUserFile } from '../../../../instrumentation/protocol/files';
import { getOrAdd } from '../../../groups';
import { toPath } from '../../../resolve/source-files';
import type { Objects } from './objects';
import type { Class, ClassRef, FieldRef, Instance, Isolate, Library, LibraryRef } from './service';

/** A static variable, from which a look starts. */
export interface Root {
  readonly name: string;
  readonly value: Instance;
}

/** What an isolate has loaded. A hot reload makes it out of date. */
export class Code {
  private readonly libraries = new Map<string, Promise<Library | undefined>>();
  private readonly classes = new Map<string, Promise<Class | undefined>>();
  private usersVariables: FieldRef[] | undefined;

  private constructor(
    private readonly objects: Objects,
    readonly isolate: Isolate,
    /** The path of each library that is the user's, by its URI. */
    private readonly usersFiles: Map<string, string>,
  ) {}

  static async of(objects: Objects): Promise<Code> {
    const isolate = await objects.call<Isolate>('getIsolate');
    const uris = isolate.libraries.map(({ uri }) => uri).filter((uri) => !uri.startsWith('dart:'));
    const resolved = await objects.call<{ uris: (string | null)[] }>('lookupResolvedPackageUris', {
      uris,
    });
    const paths = uris.map((uri, index): [string, string] => [
      uri,
      toPath(resolved.uris[index] ?? uri),
    ]);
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

  /** Whether an object's class has this name, or extends or mixes in one that has. */
  async isA(object: Instance, className: string): Promise<boolean> {
    for (let type = object.class; type; type = (await this.class(type))?.super) {
      if (type.name === className || type.name.endsWith(`&${className}`)) return true;
    }
    return false;
  }

  private async findUsersVariables(): Promise<FieldRef[]> {
    const fields: FieldRef[] = [];
    for (const ref of this.isolate.libraries.filter(({ uri }) => this.usersFiles.has(uri))) {
      const { variables = [], classes = [] } = (await this.library(ref)) ?? {};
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

/** Pub keeps what it fetches in a folder for each host, wherever its cache is. */
const FETCHED = /[\\/]hosted[\\/][^\\/]+[\\/][^\\/]+-\d[^\\/]*[\\/]lib[\\/]/;

function isUsers(path: string): boolean {
  return !path.startsWith('package:') && isUserFile(path) && !FETCHED.test(path);
}
