/** A host program, in a process group of its own so that whatever it starts ends with it. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, quoted } from '../../../gatt-db/input/input-error.ts';
import { ProcessTree } from './process-tree.ts';
import { isEnding, signalCode } from './signals.ts';

/** How long a program has to exit after a signal, before it is killed. */
const GRACE_MS = 3000;
const POLL_MS = 10;
const KEPT_OUTPUT_LENGTH = 2000;
const START_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such program; give its path, or a name that is on PATH (no shell reads the command)',
  EACCES: 'it is not a program that this user may run',
};

export type CommandLine = readonly [program: string, ...args: string[]];

export interface Exit {
  /** As a shell gives it, also when a signal ended the program. */
  readonly code: number;
  readonly signal: NodeJS.Signals | undefined;
}

export class Program {
  readonly pid: number;
  readonly exited: Promise<Exit>;
  /** The end of what it printed, if that is captured. */
  output = '';
  readonly #child: ChildProcess;
  readonly #tree: ProcessTree;
  #killer: NodeJS.Timeout | undefined;
  #killed = false;

  private constructor(child: ChildProcess, pid: number, tree: ProcessTree) {
    this.pid = pid;
    this.#child = child;
    this.#tree = tree;
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.output = (this.output + text).slice(-KEPT_OUTPUT_LENGTH);
      });
    }
    this.exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => {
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
    const tree = new ProcessTree();
    try {
      const child = spawn(file, args, {
        env: { ...process.env, ...variables, [tree.mark]: '1' },
        stdio: captured ? ['ignore', 'pipe', 'pipe'] : 'inherit',
        detached: true,
      });
      if (child.pid !== undefined) return new Program(child, child.pid, tree);
      throw (await once(child, 'error'))[0];
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw new InputError(`cannot start ${quoted(file)}: ${START_PROBLEMS[code] ?? message}`);
    }
  }

  /** Sends a signal to it and all that it started. One that asks them to end is followed by SIGKILL if need be. */
  signal(signal: NodeJS.Signals): void {
    this.#tree.signal(this.pid, signal);
    if (isEnding(signal)) this.#killer ??= setTimeout(() => this.kill(), GRACE_MS);
  }

  /** Ends whatever is still running. A wrapper's children get their time to clean up, though it has gone itself. */
  async stop(): Promise<void> {
    if (!this.#killer) this.signal('SIGTERM');
    await this.exited;
    while (!this.#killed && this.#tree.members(this.pid).length > 0) await sleep(POLL_MS);
  }

  /** Waits for nothing. It also lets go of the pipes, which a process that got away could keep open. */
  kill(): void {
    clearTimeout(this.#killer);
    this.#killed = true;
    this.#tree.signal(this.pid, 'SIGKILL');
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
  }
}
