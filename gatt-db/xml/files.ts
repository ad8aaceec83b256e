/** Which files make up a database, and in what order they are merged. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError, quoted } from '../input/input-error.ts';
import { explainingFailure } from '../input/text-file.ts';

const MAX_FILES = 64;
/** Where a project may keep a .btconf, from its own folder or from its config folder. */
const BTCONF_FOLDERS = ['.', 'config/btconf', 'btconf'];

export function isBtconf(file: string): boolean {
  return /\.btconf$/i.test(file);
}

/** The main file, which is the .btconf wherever it stands, then the fragments in the order given. */
export function filesOf(paths: readonly string[]): [main: string, ...fragments: string[]] {
  const files = paths.flatMap((path) => (isFolder(path) ? filesIn(path) : [path]));
  if (files.length > MAX_FILES) {
    throw new InputError(`too many files: a database has at most ${MAX_FILES}`, {
      file: files[MAX_FILES] ?? '',
    });
  }
  const repeated = files.find(
    (file, index) => files.findIndex((each) => resolve(each) === resolve(file)) < index,
  );
  if (repeated !== undefined) throw new InputError('this file is given twice', { file: repeated });

  const [main = files[0], second] = files.filter(isBtconf);
  if (main === undefined)
    throw new InputError("no GATT file is given; name a gatt.xml, an .isc, a .btconf or a project's folder");
  if (second !== undefined) {
    throw new InputError(`a database has one .btconf, and ${main} is already given`, { file: second });
  }
  return [main, ...files.filter((file) => file !== main)];
}

function isFolder(path: string): boolean {
  return explainingFailure(path, () => statSync(path).isDirectory());
}

/** The database of a btconf folder or of a project. Studio 4 writes gatt.xml from the .isc, and builds from that. */
function filesIn(folder: string): string[] {
  for (const inner of BTCONF_FOLDERS.map((name) => join(folder, name))) {
    const files = existsSync(inner) && isFolder(inner) ? matching(inner, /\.(btconf|xml)$/i) : [];
    if (files.some(isBtconf)) return files;
  }
  const found = [/^gatt\.xml$/i, /\.isc$/i]
    .map((name) => matching(folder, name))
    .find(({ length }) => length > 0);
  if (found?.length === 1) return found;
  const problem = found
    ? `this folder has ${found.length} databases (${found.map((file) => quoted(basename(file))).join(', ')}); name one`
    : "this folder has no gatt.xml, .isc, .btconf or config/btconf; name the database's file itself";
  throw new InputError(problem, { file: folder });
}

/** Hidden files are passed over: editors and macOS leave copies under such names. */
function matching(folder: string, pattern: RegExp): string[] {
  return explainingFailure(folder, () => readdirSync(folder))
    .filter((name) => !name.startsWith('.') && pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}
