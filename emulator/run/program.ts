/** A host program, in a process group of its own so that whatever it starts ends with it. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { InputError } from '../../gatt-db/input-error.ts';

/** How long a program has to exit after a signal, before it is killed. */
const GRACE_MS = 3000;
const KEPT_OUTPUT_LENGTH = 2000;
const SIGNAL_CODE_BASE = 128;
const START_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such program; give its path, or a name that is on PATH (no shell reads the command)',
  EACCES: 'it is not a program that this user may run',
};

export type CommandLine = readonly [program: string, ...args: string[]];

export interface Exit {
  /** As a shell gives it: 128 and the signal's number if one ended the program. */
  readonly code: number;
  readonly signal: NodeJS.Signals | undefined;
}

export function signalCode(signal: NodeJS.Signals): number {
  return SIGNAL_CODE_BASE + constants.signals[signal];
}

export class Program {
  /** Settles when the program has exited, and the rest of its group has been killed. */
  readonly exited: Promise<Exit>;
  /** The end of what it printed, if that is captured. */
  output = '';
  readonly #child: ChildProcess;
  #running = true;
  #killer: NodeJS.Timeout | undefined;

  private constructor(child: ChildProcess) {
    this.#child = child;
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + text).slice(-KEPT_OUTPUT_LENGTH);
      });
    }
    this.exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => {
        clearTimeout(this.#killer);
        this.kill();
        this.#running = false;
        resolve({ code: signal ? signalCode(signal) : (code ?? 0), signal: signal ?? undefined });
      });
    });
  }

  /** Throws an `InputError` if it cannot be started. Unless `captured`, it has our standard streams. */
  static async start(
    [file, ...args]: CommandLine,
    variables: Readonly<Record<string, string>>,
    captured: boolean,
  ): Promise<Program> {
    try {
      const child = spawn(file, args, {
        env: { ...process.env, ...variables },
        stdio: captured ? ['ignore', 'pipe', 'pipe'] : 'inherit',
        detached: true,
      });
      const program = new Program(child);
      await once(child, 'spawn');
      return program;
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new InputError(`cannot start ${JSON.stringify(file)}: ${START_PROBLEMS[code] ?? message}`);
    }
  }

  /** Asks it to end, and kills it if it does not. */
  stop(signal: NodeJS.Signals): void {
    this.#signalGroup(signal);
    if (this.#running) this.#killer ??= setTimeout(() => this.kill(), GRACE_MS);
  }

  kill(): void {
    this.#signalGroup('SIGKILL');
  }

  /** Lets go of its pipes, which a process that left the group could keep open. */
  release(): void {
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
  }

  #signalGroup(signal: NodeJS.Signals): void {
    const { pid } = this.#child;
    if (!this.#running || pid === undefined) return;
    try {
      process.kill(-pid, signal);
    } catch {
      // The group is empty by now, or the system has no groups.
      this.#child.kill(signal);
    }
  }
}
