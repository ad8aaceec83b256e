/** A host program, in a process group of its own so that whatever it starts ends with it. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { cannotStart } from './locate.ts';
import { keepEnd, labelLines } from './output.ts';
import { commandLineOf, ProcessTree } from './process-tree.ts';
import { isEnding, signalCode } from './signals.ts';

/** How long a program has to exit after a signal, before it is killed. */
export const GRACE_MS = 3000;
const POLL_MS = 10;
/** Python would keep what it prints to a pipe of ours, and lose it when it is stopped. */
const UNBUFFERED = { PYTHONUNBUFFERED: '1' };

export type CommandLine = readonly [program: string, ...args: string[]];

export interface ProgramSpec {
  readonly command: CommandLine;
  /** The device whose `host` it is. The program after `--` has none. */
  readonly device?: string | undefined;
  readonly cwd?: string | undefined;
}

export interface StartOptions {
  readonly variables: Readonly<Record<string, string>>;
  /**
   * Its output goes straight to ours, is copied there, goes there with its device's name on each line, or is not shown.
   * The end of all but the first is kept.
   */
  readonly output: 'shared' | 'copied' | 'labelled' | 'hidden';
  readonly hasInput: boolean;
}

export interface Exit {
  /** As a shell gives it, also when a signal ended the program. */
  readonly code: number;
  readonly signal: NodeJS.Signals | undefined;
}

export class Program {
  readonly pid: number;
  readonly device: string | undefined;
  readonly exited: Promise<void>;
  exit: Exit | undefined;
  readonly #child: ChildProcess;
  readonly #tree: ProcessTree;
  readonly #captured: (() => string)[] = [];
  #killer: NodeJS.Timeout | undefined;

  private constructor(child: ChildProcess, pid: number, tree: ProcessTree, device: string | undefined) {
    this.pid = pid;
    this.device = device;
    this.#child = child;
    this.#tree = tree;
    this.exited = new Promise((resolve) => {
      child.once('exit', (code, signal) => {
        this.exit = { code: signal ? signalCode(signal) : (code ?? 0), signal: signal ?? undefined };
        resolve();
      });
    });
  }

  /** Throws an `InputError` if it cannot be started. */
  static async start(
    { command: [file, ...args], device, cwd }: ProgramSpec,
    { variables, output, hasInput }: StartOptions,
  ): Promise<Program> {
    const tree = new ProcessTree();
    const stream = output === 'shared' ? 'inherit' : 'pipe';
    try {
      const child = spawn(file, args, {
        cwd,
        env: { ...(stream === 'pipe' && UNBUFFERED), ...process.env, ...variables, [tree.mark]: '1' },
        stdio: [hasInput ? 'inherit' : 'ignore', stream, stream],
        detached: true,
      });
      if (child.pid === undefined) throw (await once(child, 'error'))[0];
      const program = new Program(child, child.pid, tree, device);
      program.#takeOutput(output);
      return program;
    } catch (error) {
      const { code = '', message } = error as NodeJS.ErrnoException;
      throw cannotStart(file, code, message);
    }
  }

  /** The end of its standard output and error. They are kept apart, since their order on arrival is chance. */
  get captured(): string[] {
    return this.#captured.map((read) => read());
  }

  /** It and all that it has started, as far as they are alive. */
  processIds(): number[] {
    return this.#tree.members(this.pid).map(({ pid }) => pid);
  }

  commandLines(): string[] {
    return this.processIds().map(commandLineOf);
  }

  /** Sends a signal to it and all that it started. One that asks them to end is followed by SIGKILL if need be. */
  signal(signal: NodeJS.Signals): void {
    this.#tree.signal(this.pid, signal);
    if (isEnding(signal)) this.#killer ??= setTimeout(() => this.#tree.signal(this.pid, 'SIGKILL'), GRACE_MS);
  }

  /** Asks whatever is still running to end, unless it has been asked. */
  terminate(): void {
    if (!this.#killer) this.signal('SIGTERM');
  }

  /** Waits for the end. A wrapper's children get their time to clean up, though it has gone itself. */
  async ended(): Promise<void> {
    await this.exited;
    const untilMs = performance.now() + GRACE_MS;
    while (this.processIds().length > 0 && performance.now() < untilMs) await sleep(POLL_MS);
    // A whole turn of the event loop, for what is still in the pipes.
    await setImmediate();
    await setImmediate();
  }

  /** Waits for nothing. It also lets go of the pipes, which a process that got away could keep open. */
  kill(): void {
    clearTimeout(this.#killer);
    this.#tree.signal(this.pid, 'SIGKILL');
    this.#child.stdout?.destroy();
    this.#child.stderr?.destroy();
  }

  #takeOutput(output: StartOptions['output']): void {
    for (const name of ['stdout', 'stderr'] as const) {
      const stream = this.#child[name];
      if (!stream) continue;
      this.#captured.push(keepEnd(stream));
      if (output === 'labelled') labelLines(this.device ?? '', stream, process[name]);
      if (output === 'copied') stream.on('data', (bytes: Buffer) => process[name].write(bytes));
    }
  }
}
