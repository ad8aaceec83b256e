/**
 * A program and all that it starts. Most of them stay in its process group. One that leaves, as a daemon does, still
 * inherits a mark in its environment, by which it is found where there is a /proc.
 */
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';

function processIds(): number[] {
  try {
    return readdirSync('/proc').map(Number).filter(Number.isInteger);
  } catch {
    return [];
  }
}

/** Empty for a process that has gone, or is another user's. */
function readProc(pid: number, file: 'stat' | 'environ'): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function send(pid: number, signal: NodeJS.Signals): void {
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
  readonly #older = new Set(processIds());

  /** Those that are alive, as far as this system shows them. `leader` is the program's own pid. */
  members(leader: number): Member[] {
    return processIds().flatMap((pid) => {
      if (this.#older.has(pid)) return [];
      const stat = readProc(pid, 'stat');
      // These fields follow the command's name, which may itself hold brackets and spaces.
      const [state, , group] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
      const inGroup = Number(group) === leader;
      const belongs = state !== 'Z' && (inGroup || readProc(pid, 'environ').includes(`${this.mark}=`));
      return belongs ? [{ pid, inGroup }] : [];
    });
  }

  signal(leader: number, signal: NodeJS.Signals): void {
    // Windows has no process groups.
    send(process.platform === 'win32' ? leader : -leader, signal);
    for (const { pid, inGroup } of this.members(leader)) if (!inGroup) send(pid, signal);
  }
}
