/** Finds host processes that the library has not reached. They keep the wall clock, so time would race past them. */
import { readFileSync, readlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { quoted } from '../../../gatt-db/input/input-error.ts';
import { whyOutOfReach } from './executable.ts';
import type { ProcessGroup, Thread } from './threads.ts';
import { LockstepUnavailable } from './unavailable.ts';

const NOT_PRELOADED = 'running without the library; it is set-uid, or was started with no LD_PRELOAD';

/** Undefined if the process has gone. */
function inspected<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** Throws `LockstepUnavailable` for a file that is known to be out of reach before it has started. */
export function requireInReach(path: string): void {
  const why = whyOutOfReach(path);
  if (why) throw new LockstepUnavailable(`${quoted(basename(path))} is ${why}`);
}

export class ReachCheck {
  readonly #library: string;
  readonly #programs: readonly ProcessGroup[];
  /** The name that each process had when it was checked. */
  readonly #checked = new WeakMap<Thread, string>();

  constructor(library: string, programs: readonly ProcessGroup[]) {
    this.#library = library;
    this.#programs = programs;
  }

  /** Only idle ones have certainly loaded their libraries. */
  check(threads: Iterable<Thread>, areIdle: boolean): void {
    for (const thread of threads) {
      const { pid, tid, name } = thread;
      if (pid !== tid || this.#checked.get(thread) === name) continue;
      if (areIdle) this.#checked.set(thread, name);
      const why = whyOutOfReach(`/proc/${pid}/exe`) ?? (areIdle && this.#lacksLibrary(pid) && NOT_PRELOADED);
      if (why && (this.#programs.some((program) => program.pid === pid) || !isCoprocess(pid)))
        throw new LockstepUnavailable(`${quoted(name)} is ${why}`);
    }
  }

  #lacksLibrary(pid: number): boolean {
    const maps = inspected(() => readFileSync(`/proc/${pid}/maps`, 'utf8'));
    return Boolean(maps) && !maps?.includes(this.#library);
  }
}

/** One that only answers its parent through pipes, as the compiler behind tsx does, has no need of the clock. */
function isCoprocess(pid: number): boolean {
  const streamOf = (owner: number | string, fd: number): string =>
    inspected(() => readlinkSync(`/proc/${owner}/fd/${fd}`)) ?? '';
  return [0, 1].every(
    (fd) => /^(pipe|socket):/.test(streamOf(pid, fd)) && streamOf(pid, fd) !== streamOf('self', fd),
  );
}
