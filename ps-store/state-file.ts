/** Flash that is kept in a file. A write is on the disk before it returns. */
import { readFileSync, statSync } from 'node:fs';
import { decodeContents, encodeContents, MAX_FILE_BYTES } from './format.ts';
import { releaseLock, takeLock } from './lock.ts';
import { followSymlinks, isReadOnly, replaceFile } from './replace-file.ts';
import { FACTORY_CONTENTS, FlashError, usedBytes, type Flash, type FlashContents } from './store.ts';

/** A state file that cannot be used. The message does not repeat its path. */
export class StateFileError extends Error {}

/** Reads a state file without taking it. One that is missing or empty is a new device's. */
export function readStateFile(path: string, capacityBytes = Infinity): FlashContents {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || (stats.isFile() && stats.size === 0)) return FACTORY_CONTENTS;
  const plausible = stats.isFile() && stats.size <= MAX_FILE_BYTES;
  const contents = plausible ? decodeContents(readFileSync(path)) : 'it is not a state file';
  if (typeof contents === 'string') {
    throw new StateFileError(`${contents}. It was left untouched; move it away to start with an empty store`);
  }
  const storeBytes = usedBytes(contents.entries);
  if (storeBytes > capacityBytes) {
    throw new StateFileError(
      `it holds ${storeBytes} bytes, and this device's store has room for ${capacityBytes}. It was left untouched; open it with an sl_bt api, or give this device another file`,
    );
  }
  return contents;
}

/** The system's words for a failure, without the path: a reason may end up in a trace. */
function cause(error: unknown): string {
  return (error as Error).message.replace(/, \w+( '.*)?$/s, '').replace(/: \S*[/\\].*$/s, '');
}

function reading<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof StateFileError ? error : new StateFileError(`cannot read it (${cause(error)})`);
  }
}

export class StateFile implements Flash {
  contents: FlashContents;
  readonly #path: string;

  constructor(path: string, capacityBytes?: number) {
    // Through a symlink, it is the target that must be locked and replaced.
    this.#path = reading(() => followSymlinks(path));
    if (reading(() => isReadOnly(this.#path))) {
      throw new StateFileError(
        'it is read-only, and a device writes to its state file. It was left untouched; use a writable copy',
      );
    }
    this.#lock();
    try {
      this.contents = reading(() => readStateFile(this.#path, capacityBytes));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  commit(contents: FlashContents): void {
    try {
      if (isReadOnly(this.#path)) throw new Error('it is read-only');
      replaceFile(this.#path, encodeContents(contents));
    } catch (error) {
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
