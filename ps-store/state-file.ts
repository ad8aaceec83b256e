/** Flash that is kept in a file. Each write replaces the file in one step, so a crash leaves the old or the new. */
import { existsSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { decodeContents, encodeContents, MAX_FILE_BYTES } from './format.ts';
import { releaseLock, takeLock } from './lock.ts';
import { FACTORY_CONTENTS, FlashError, type Flash, type FlashContents } from './store.ts';

/** A state file that cannot be used. The message does not repeat its path. */
export class StateFileError extends Error {}

/** Reads a state file without taking it. One that is missing or empty is a new device's. */
export function readStateFile(path: string): FlashContents {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return FACTORY_CONTENTS;
  const plausible = stats.isFile() && stats.size <= MAX_FILE_BYTES;
  const contents = plausible ? decodeContents(readFileSync(path)) : 'it is not a state file';
  if (typeof contents !== 'string') return contents;
  throw new StateFileError(`${contents}. It was left untouched; move it away to start with an empty store`);
}

/** The system's words for a failure, without the path: a reason may end up in a trace. */
function cause(error: unknown): string {
  return (error as Error).message.replace(/, \w+( '.*)?$/s, '');
}

export class StateFile implements Flash {
  contents: FlashContents;
  readonly #path: string;

  constructor(path: string) {
    // Through a symlink, it is the target that must be locked and replaced.
    this.#path = existsSync(path) ? realpathSync(path) : path;
    this.#lock();
    try {
      this.contents = readStateFile(this.#path);
    } catch (error) {
      this.close();
      throw error instanceof StateFileError ? error : new StateFileError(`cannot read it (${cause(error)})`);
    }
  }

  commit(contents: FlashContents): void {
    const draft = `${this.#path}.new`;
    try {
      writeFileSync(draft, encodeContents(contents), { flush: true });
      renameSync(draft, this.#path);
    } catch (error) {
      if (statSync(draft, { throwIfNoEntry: false })?.isFile()) rmSync(draft);
      throw new FlashError('failed', `the state file could not be written (${cause(error)})`);
    }
    this.contents = contents;
  }

  close(): void {
    releaseLock(`${this.#path}.lock`);
  }

  #lock(): void {
    let owner: number | undefined;
    try {
      owner = takeLock(`${this.#path}.lock`);
    } catch (error) {
      throw new StateFileError(
        `cannot write beside it (${cause(error)}); its folder must exist and be writable`,
      );
    }
    if (owner !== undefined) {
      throw new StateFileError(
        `it is in use by process ${owner}; stop that, or give each device its own state file`,
      );
    }
  }
}
