/**
 * A program and all that it starts. Most of them stay in its session. One that leaves, as a daemon does, still
 * inherits a mark in its environment, by which it is found where there is a /proc.
 */
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';

/** Where /proc/PID/stat has the parent, group, session and thread count, counted from after the state. */
const STAT_FIELDS = [0, 1, 2, 16];

function processIds(): number[] {
  try {
    return readdirSync('/proc').map(Number).filter(Number.isInteger);
  } catch {
    return [];
  }
}

/** Empty for a process that has gone, or is another user's. */
function readProc(pid: number, file: 'stat' | 'environ' | 'cmdline'): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

export function commandLineOf(pid: number): string {
  return readProc(pid, 'cmdline').replaceAll('\0', ' ').trim();
}

export function send(pid: number, signal: NodeJS.Signals | number): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has gone already.
  }
}

interface Member {
  readonly pid: number;
  readonly inGroup: boolean;
}

/** Must be made before the program starts. */
export class ProcessTree {
  /** The name of a variable to set for the program. Each run has its own, so that runs can nest. */
  readonly mark = `VGECKO_RUN_${randomBytes(8).toString('hex').toUpperCase()}`;
  /** Whether each process that has been seen belongs to it. */
  #belongs = new Map(processIds().map((pid) => [pid, false]));

  /** Those that are alive, as far as this system shows them. `leader` is the program's own pid. */
  members(leader: number): Member[] {
    const known = this.#belongs;
    this.#belongs = new Map();
    return processIds().flatMap((pid) => {
      if (known.get(pid) === false) {
        this.#belongs.set(pid, false);
        return [];
      }
      const stat = readProc(pid, 'stat');
      // These fields follow the command's name, which may itself hold brackets and spaces.
      const [state, ...fields] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      const [parent = 0, group, session, threads = 0] = STAT_FIELDS.map((index) => Number(fields[index]));
      const isKin = session === leader || this.#belongs.get(parent) === true;
      const belongs = known.get(pid) ?? (isKin || this.#hasMark(pid));
      if (belongs !== undefined) this.#belongs.set(pid, belongs);
      // Its first thread may have ended ahead of the others.
      return belongs && (state !== 'Z' || threads > 1) ? [{ pid, inGroup: group === leader }] : [];
    });
  }

  signal(leader: number, signal: NodeJS.Signals): void {
    // Windows has no process groups.
    send(process.platform === 'win32' ? leader : -leader, signal);
    for (const { pid, inGroup } of this.members(leader)) if (!inGroup) send(pid, signal);
  }

  /** Undefined if that cannot be told, as in the middle of an exec. */
  #hasMark(pid: number): boolean | undefined {
    const environment = readProc(pid, 'environ');
    return environment ? environment.includes(`${this.mark}=`) : undefined;
  }
}
