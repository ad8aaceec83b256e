/** A stable name for a pty, whose own path changes from run to run. */
import { lstatSync, readlinkSync, statSync, symlinkSync, unlinkSync, type Stats } from 'node:fs';
import { InputError } from '../../../gatt-db/input/input-error.ts';

const PTY_PATH = /^\/dev\/(pts\/|ttys)\d+$/;

/** Replaces a stale symlink, and throws an `InputError` if anything else is in the way. */
export function makeLink(link: string, pty: string): void {
  try {
    const existing = lstatSync(link, { throwIfNoEntry: false });
    if (existing) {
      requireStale(link, existing, pty);
      unlinkSync(link);
    }
    symlinkSync(pty, link);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(
      `cannot make the pty link ${link} (${String(code)}); choose a path in a folder that exists and that you may write to`,
    );
  }
}

/** Removes the link, unless it has become someone else's. */
export function removeLink(link: string, pty: string): void {
  try {
    if (readlinkSync(link) === pty) unlinkSync(link);
  } catch {
    // It is gone already, or is no longer a link.
  }
}

function requireStale(link: string, existing: Stats, pty: string): void {
  const refusal = (problem: string): InputError => new InputError(`the pty link ${link} ${problem}`);
  if (!existing.isSymbolicLink()) throw refusal('would replace a file; remove that, or choose another path');
  const targetPath = readlinkSync(link);
  const target = statSync(link, { throwIfNoEntry: false });
  if (!target) return;
  if (!PTY_PATH.test(targetPath)) {
    throw refusal(`would replace a link to ${targetPath}; remove that, or choose another path`);
  }
  // Pty numbers are used again: one that is younger than the link is not the one that the link was made for.
  const reused =
    targetPath === pty || Math.min(target.atimeMs, target.mtimeMs, target.ctimeMs) > existing.mtimeMs;
  if (!reused) {
    throw refusal(
      `leads to ${targetPath}, which is still being served; stop that emulator, or choose another path`,
    );
  }
}
