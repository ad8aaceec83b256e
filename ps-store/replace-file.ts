/** Gives a file new contents, and keeps the rest of it: its mode, its owner, and the links that lead to it. */
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, resolve } from 'node:path';

const WRITE_BITS = 0o222;
const PERMISSION_BITS = 0o7777;
/** As on Linux. Opening a path that is still a link after so many fails by itself. */
const MAX_SYMLINKS = 40;

/** The file that a path leads to, whether or not it exists yet. */
export function followSymlinks(path: string): string {
  let target = path;
  for (let i = 0; i < MAX_SYMLINKS && lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); i++) {
    target = resolve(realpathSync(dirname(target)), readlinkSync(target));
  }
  return target;
}

/** The mode binds root too: whoever set it meant the file to stay as it is. */
export function isReadOnly(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) return false;
  try {
    accessSync(path, constants.W_OK);
  } catch {
    return true;
  }
  return (stats.mode & WRITE_BITS) === 0;
}

/** Returns whether the draft can then take the file's place. It cannot share hard links, and only root may give a file away. */
function copyOwnerAndMode(draft: number, { uid, gid, mode, nlink }: Stats): boolean {
  try {
    fchownSync(draft, uid, gid);
    fchmodSync(draft, mode & PERMISSION_BITS);
  } catch {
    return false;
  }
  return nlink === 1;
}

/**
 * A draft takes the file's place in one step, so a crash leaves the old contents or the new. Where that would change
 * the file's owner or break a hard link, the file is overwritten instead, once the draft is safe beside it.
 */
export function replaceFile(path: string, contents: Buffer): void {
  const old = statSync(path, { throwIfNoEntry: false });
  const draftPath = `${path}.new`;
  rmSync(draftPath, { force: true });
  const draft = openSync(draftPath, 'wx', old && old.mode & PERMISSION_BITS);
  try {
    const mayRename = !old || copyOwnerAndMode(draft, old);
    writeFileSync(draft, contents);
    fsyncSync(draft);
    if (mayRename) renameSync(draftPath, path);
    else writeFileSync(path, contents, { flush: true });
  } finally {
    closeSync(draft);
    rmSync(draftPath, { force: true });
  }
}
