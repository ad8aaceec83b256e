/** Finds a program as starting it would, so that a mistake shows before a run has opened or overwritten anything. */
import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { InputError, quoted } from '../../../gatt-db/input/input-error.ts';

/** What exec searches where there is no PATH, and how much of a script it reads for the `#!` line. */
const DEFAULT_PATH = '/usr/bin:/bin';
const SHEBANG_BYTES = 256;
const PROBLEMS: Record<string, string> = {
  ENOENT: 'no such program; give its path, or a name that is on PATH (no shell reads the command)',
  EACCES: 'it is not a program that this user may run',
};

export function cannotStart(file: string, code: string, otherwise = code): InputError {
  return new InputError(`cannot start ${quoted(file)}: ${PROBLEMS[code] ?? otherwise}`);
}

function problemWith(path: string): 'ENOENT' | 'EACCES' | undefined {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile() ? undefined : 'EACCES';
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EACCES' ? 'EACCES' : 'ENOENT';
  }
}

function interpreterOf(path: string): string | undefined {
  const head = Buffer.alloc(SHEBANG_BYTES);
  try {
    const fd = openSync(path, 'r');
    readSync(fd, head);
    closeSync(fd);
  } catch {
    // A program need not be readable.
  }
  return /^#![ \t]*([^ \t\n\0]+)/.exec(head.toString())?.[1];
}

/** The file that would run: the program, or its interpreter. Throws an `InputError` if there is none. */
export function locateProgram(file: string, cwd = '.'): string {
  // Windows has rules of its own, so there a mistake shows only at the start itself.
  if (process.platform === 'win32') return file;
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory())
    throw cannotStart(file, `its folder ${quoted(cwd)} does not exist`);
  const folders = file.includes('/') ? [''] : (process.env.PATH ?? DEFAULT_PATH).split(delimiter);
  const paths = folders.map((folder) => resolve(cwd, folder, file));
  const path = paths.find((each) => !problemWith(each));
  if (path === undefined)
    throw cannotStart(file, paths.some((each) => problemWith(each) === 'EACCES') ? 'EACCES' : 'ENOENT');
  const interpreter = interpreterOf(path);
  if (interpreter === undefined) return path;
  if (!problemWith(resolve(cwd, interpreter))) return resolve(cwd, interpreter);
  throw cannotStart(file, `its first line names ${quoted(interpreter)}, which is no program`);
}
