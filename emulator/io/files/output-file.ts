import { closeSync, openSync, writeFileSync } from 'node:fs';
import { InputError } from '../../../gatt-db/input/input-error.ts';

const FLUSH_BYTES = 64 * 1024;
/** So that a process that is killed loses little, and `tail -f` is of use. */
const FLUSH_MS = 200;

/** A file that a run writes as it goes. If the disk fails, the run goes on without it, and `close` throws. */
export class OutputFile {
  readonly path: string;
  readonly #fd: number;
  readonly #onFailure: (message: string) => void;
  readonly #flusher = setInterval(() => this.#flush(), FLUSH_MS).unref();
  #pending: Buffer[] = [];
  #pendingBytes = 0;
  #failure: InputError | undefined;

  constructor(path: string, onFailure: (message: string) => void) {
    this.path = path;
    this.#onFailure = onFailure;
    try {
      this.#fd = openSync(path, 'w');
    } catch (error) {
      clearInterval(this.#flusher);
      throw this.#describe(error);
    }
  }

  write(bytes: Buffer): void {
    this.#pending.push(bytes);
    this.#pendingBytes += bytes.length;
    if (this.#pendingBytes >= FLUSH_BYTES) this.#flush();
  }

  close(): void {
    clearInterval(this.#flusher);
    this.#flush();
    closeSync(this.#fd);
    if (this.#failure) throw this.#failure;
  }

  #flush(): void {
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
    const { code, message } = error as NodeJS.ErrnoException;
    const causes: Record<string, string> = {
      ENOSPC: 'the disk is full',
      ENOENT: 'its folder does not exist',
    };
    return new InputError(`cannot write it: ${causes[code ?? ''] ?? message}`, { file: this.path });
  }
}
