import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { InputError } from '../../../gatt-db/input/input-error.ts';
import { releaseLock, takeLock } from '../../../ps-store/lock.ts';

const FLUSH_BYTES = 64 * 1024;
/** So that a process that is killed loses little, and `tail -f` is of use. */
const FLUSH_MS = 200;
const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: 'the disk is full',
  ENOENT: 'its folder does not exist',
};

/** A file that a run writes as it goes. If the disk fails, the run goes on without it, and `close` throws. */
export class OutputFile {
  readonly path: string;
  readonly #fd: number;
  readonly #isNew: boolean;
  readonly #onFailure: (message: string) => void;
  #lock: string | undefined;
  #flusher: NodeJS.Timeout | undefined;
  #pending: Buffer[] = [];
  #pendingBytes = 0;
  #failure: InputError | undefined;

  /** The file is only reserved: it keeps what it has until `start`, so that a run which fails to start loses nothing. */
  constructor(path: string, onFailure: (message: string) => void) {
    this.path = path;
    this.#onFailure = onFailure;
    this.#isNew = !existsSync(path);
    try {
      this.#fd = openSync(path, constants.O_WRONLY | constants.O_CREAT);
    } catch (error) {
      throw this.#describe(error);
    }
    this.#takeLock();
  }

  start(): void {
    if (this.#flusher) return;
    if (fstatSync(this.#fd).isFile()) ftruncateSync(this.#fd);
    this.#flusher = setInterval(() => this.#flush(), FLUSH_MS).unref();
  }

  write(bytes: Buffer): void {
    this.#pending.push(bytes);
    this.#pendingBytes += bytes.length;
    if (this.#pendingBytes >= FLUSH_BYTES) this.#flush();
  }

  close(): void {
    this.#flush();
    clearInterval(this.#flusher);
    closeSync(this.#fd);
    if (!this.#flusher && this.#isNew) rmSync(this.path, { force: true });
    if (this.#lock !== undefined) releaseLock(this.#lock);
    if (this.#failure) throw this.#failure;
  }

  #takeLock(): void {
    let owner: number | undefined;
    try {
      if (!fstatSync(this.#fd).isFile()) return;
      const lock = `${realpathSync(this.path)}.lock`;
      owner = takeLock(lock);
      if (owner === undefined) this.#lock = lock;
    } catch {
      // A file in a folder that cannot be written goes without.
    }
    if (owner === undefined) return;
    closeSync(this.#fd);
    throw new InputError(`process ${owner} is writing it; name another file`, { file: this.path });
  }

  #flush(): void {
    if (!this.#flusher) return;
    const pending = this.#pending;
    this.#pending = [];
    this.#pendingBytes = 0;
    if (pending.length === 0 || this.#failure) return;
    try {
      writeFileSync(this.#fd, Buffer.concat(pending));
    } catch (error) {
      this.#failure = this.#describe(error);
      this.#onFailure(`${this.#failure.message}; the run goes on, but the file is incomplete`);
    }
  }

  #describe(error: unknown): InputError {
    const { code = '', message } = error as NodeJS.ErrnoException;
    return new InputError(`cannot write it: ${CAUSES[code] ?? message}`, { file: this.path });
  }
}
