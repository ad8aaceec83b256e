/**
 * The threads of the host programs, as /proc shows them. They are idle if all sleep, and none has run between a look
 * before that and a look after: one that wakes another and then sleeps is seen either way.
 */
import { closeSync, openSync, readdirSync, readSync } from 'node:fs';
import { send } from '../programs/process-tree.ts';

/** Linux hands out ids in rising order, and starts again below this. */
const ID_RANGE = 1 << 22;
const scratch = Buffer.alloc(4096);

/** Empty once the thread has gone. */
function reread(fd: number): string {
  try {
    return scratch.toString('latin1', 0, readSync(fd, scratch, 0, scratch.length, 0));
  } catch {
    return '';
  }
}

function openIfThere(path: string): number | undefined {
  try {
    return openSync(path, 'r');
  } catch (error) {
    if (['ENOENT', 'ESRCH', 'EACCES'].includes((error as NodeJS.ErrnoException).code ?? '')) return undefined;
    throw error;
  }
}

function threadIds(pid: number): number[] {
  try {
    return readdirSync(`/proc/${pid}/task`).map(Number);
  } catch {
    return [];
  }
}

export interface Thread {
  readonly pid: number;
  readonly tid: number;
  /** By program and then by age, which is the same on every run. */
  readonly rank: number;
  /** As of the last look. It changes when a process starts another program. */
  name: string;
  /** As by SIGSTOP. It is then idle, and cannot be woken. */
  isStopped: boolean;
}

interface WatchedThread extends Thread {
  readonly statFd: number;
  /** A file whose text changes whenever the thread runs. */
  readonly runsFd: number;
  runs: string;
  /** Its `syscall` file, unless that is closed to us. */
  readonly syscallFd: number | undefined;
  /** Whether it has been seen off the processor since it last ran. */
  isBlocked: boolean;
}

export interface ProcessGroup {
  readonly pid: number;
  /** It and all that it has started. */
  processIds(): number[];
}

export class HostThreads {
  readonly #programs: readonly ProcessGroup[];
  readonly #threads = new Map<number, WatchedThread>();
  /** Its last field is the newest id on the system, so until that changes there is no new thread to look for. */
  readonly #loadFd = openSync('/proc/loadavg', 'r');
  #newestId = '';
  /** The newest id at the last search. */
  #searchedId = '';
  /** The one that was last found busy, or was woken. It is the likeliest to be busy still. */
  #suspect: WatchedThread | undefined;

  constructor(programs: readonly ProcessGroup[]) {
    this.#programs = programs;
  }

  get all(): Iterable<Thread> {
    return this.#threads.values();
  }

  get count(): number {
    return this.#threads.size;
  }

  get(tid: number): Thread | undefined {
    return this.#threads.get(tid);
  }

  hasProcess(pid: number): boolean {
    return this.#threads.has(pid) || [...this.all].some((thread) => thread.pid === pid);
  }

  /** A quick look, which can miss a busy thread. */
  busyThread(): Thread | undefined {
    if (this.#suspect && this.#isBusy(this.#suspect)) return this.#suspect;
    return (this.#suspect = undefined);
  }

  /** Whether any has run since the last call. */
  haveRun(): boolean {
    let haveRun = false;
    for (const thread of this.#threads.values()) {
      const runs = reread(thread.runsFd);
      if (runs === thread.runs) continue;
      thread.runs = runs;
      thread.isBlocked = false;
      haveRun = true;
    }
    return haveRun;
  }

  /** Whether all sleep, and none has gone. */
  allSleep(): boolean {
    const { size } = this.#threads;
    for (const thread of this.#threads.values()) {
      if (!this.#isBusy(thread) && this.#hasBlocked(thread)) continue;
      this.#suspect = thread;
      return false;
    }
    return size === this.#threads.size;
  }

  /** Looks for new ones. True if there were some, or may have been. */
  discover(): boolean {
    const { size } = this.#threads;
    const newestId = this.#readNewestId();
    // A sandbox that does not keep count gives 0.
    if (newestId === this.#newestId && Number(newestId) > 0) return false;
    this.#searchedId = newestId;
    for (const [index, program] of this.#programs.entries()) {
      for (const pid of program.processIds()) {
        for (const tid of threadIds(pid))
          this.#watch(pid, tid, index * ID_RANGE + ((tid - program.pid + ID_RANGE) % ID_RANGE));
      }
    }
    // A new one may have started another, which was not yet listed.
    return this.#threads.size > size || this.#readNewestId() !== newestId;
  }

  /** All slept throughout the last `discover`. Only then was it complete: a fork takes its id before it is listed. */
  confirmDiscovery(): void {
    this.#newestId = this.#searchedId;
  }

  /** A signal that is sent to a thread's id goes to that thread, as long as it does not block it. */
  signal(tid: number, signal: number): void {
    this.#suspect = this.#threads.get(tid);
    send(tid, signal);
  }

  close(): void {
    for (const thread of this.#threads.values()) this.#drop(thread);
    closeSync(this.#loadFd);
  }

  #readNewestId(): string {
    const load = reread(this.#loadFd);
    return load.slice(load.lastIndexOf(' ') + 1);
  }

  #watch(pid: number, tid: number, rank: number): void {
    if (this.#threads.has(tid)) return;
    const folder = `/proc/${pid}/task/${tid}`;
    const statFd = openIfThere(`${folder}/stat`);
    if (statFd === undefined) return;
    const runsFd = openIfThere(`${folder}/schedstat`) ?? openIfThere(`${folder}/status`);
    if (runsFd === undefined) {
      closeSync(statFd);
      return;
    }
    const syscallFd = openIfThere(`${folder}/syscall`);
    const thread = {
      pid,
      tid,
      rank,
      name: '',
      isStopped: false,
      statFd,
      runsFd,
      runs: '',
      syscallFd,
      isBlocked: false,
    };
    this.#threads.set(tid, thread);
    // One that has ended, but is still listed, is dropped at once.
    this.#isBusy(thread);
  }

  #isBusy(thread: WatchedThread): boolean {
    const stat = reread(thread.statFd);
    // The name may itself hold brackets and spaces.
    const nameEnd = stat.lastIndexOf(')');
    const state = stat[nameEnd + 2] ?? 'X';
    if (state === 'X' || state === 'Z') {
      this.#drop(thread);
      // Linux shows the end before it wakes the parent, both under a lock that a signal to a group waits for.
      send(-thread.pid, 0);
      return false;
    }
    thread.name = stat.slice(stat.indexOf('(') + 1, nameEnd);
    thread.isStopped = state === 'T';
    return state !== 'S' && !thread.isStopped;
  }

  /**
   * A thread shows as asleep from when it prepares to sleep, and may still work after that, as `wait` does when it reaps
   * a child. Reading `syscall` waits until it has left the processor.
   */
  #hasBlocked(thread: WatchedThread): boolean {
    const { tid, syscallFd } = thread;
    if (syscallFd === undefined || !this.#threads.has(tid)) return true;
    return (thread.isBlocked ||= !reread(syscallFd).startsWith('running'));
  }

  #drop(thread: WatchedThread): void {
    this.#threads.delete(thread.tid);
    if (this.#suspect === thread) this.#suspect = undefined;
    closeSync(thread.statFd);
    closeSync(thread.runsFd);
    if (thread.syscallFd !== undefined) closeSync(thread.syscallFd);
  }
}
