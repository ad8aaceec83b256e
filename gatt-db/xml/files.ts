/** Which files make up a database, and in what order they are merged. */
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError } from '../input/input-error.ts';
import { explainingFailure } from '../input/text-file.ts';

const MAX_FILES = 64;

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
    throw new InputError('no GATT file is given; name a gatt.xml, a .btconf or its folder');
  if (second !== undefined) {
    throw new InputError(`a database has one .btconf, and ${main} is already given`, { file: second });
  }
  return [main, ...files.filter((file) => file !== main)];
}

function isFolder(path: string): boolean {
  return explainingFailure(path, () => statSync(path).isDirectory());
}

/** Hidden files are passed over: editors and macOS leave copies under such names. */
function filesIn(folder: string): string[] {
  const names = explainingFailure(folder, () => readdirSync(folder))
    .filter((name) => /^[^.].*\.(btconf|xml)$/i.test(name))
    .sort();
  if (!names.some(isBtconf)) {
    throw new InputError('this folder has no .btconf file; name the gatt.xml itself', { file: folder });
  }
  return names.map((name) => join(folder, name));
}
