/** One life of the bridge's child process. */
import { fork, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import {
  deliver,
  type Call,
  type Path,
  type ProcessEvents,
  type Request,
} from '../../../radio/bridge/messages.ts';
import type { Driver, DriverListener } from './driver.ts';

/** How long it may take to leave the adapter idle. */
const EXIT_TIMEOUT_MS = 5000;
const KEPT_OUTPUT_CHARACTERS = 4096;

interface Launch {
  readonly path: Path;
  readonly env: NodeJS.ProcessEnv;
}

/** From source the child needs tsx, as its parent did. The build puts it beside the bundles. */
function entryPoint(): { file: URL; execArgv: string[] } {
  if (!import.meta.url.endsWith('.ts'))
    return { file: new URL('bridge-child.cjs', import.meta.url), execArgv: [] };
  const tsx = pathToFileURL(createRequire(import.meta.url).resolve('tsx'));
  return {
    file: new URL('../../../radio/bridge/child/main.ts', import.meta.url),
    execArgv: ['--import', tsx.href],
  };
}

export class BridgeChildProcess implements Driver {
  readonly #process: ChildProcess;
  readonly #ended: Promise<void>;
  #stopping = false;
  #problem: string | undefined;
  #errorOutput = '';

  constructor({ path, env }: Launch, listener: DriverListener) {
    const { file, execArgv } = entryPoint();
    const child = fork(file, [path], {
      env,
      execArgv,
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      // In a group of its own it misses the terminal's Ctrl-C, on which both libraries would exit at once.
      detached: process.platform !== 'win32',
    });
    this.#process = child;
    const events: ProcessEvents = { ...listener, failed: (problem) => (this.#problem ??= problem) };
    child.on('message', (event: Call<ProcessEvents>) => {
      if (!this.#stopping) deliver(events, event);
    });
    child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.#errorOutput = (this.#errorOutput + text).slice(-KEPT_OUTPUT_CHARACTERS);
    });
    child.on(
      'error',
      ({ message }) => (this.#problem ??= `the bridge's process could not start: ${message}`),
    );
    this.#ended = new Promise((resolve) => {
      child.on('close', (code, signal) => {
        if (!this.#stopping) listener.ended(this.#problem ?? this.#crash(signal ?? `code ${code ?? 0}`));
        resolve();
      });
    });
  }

  request(request: Request | ['exit']): void {
    this.#process.send(request, () => undefined);
  }

  async stop(): Promise<void> {
    this.#stopping = true;
    this.request(['exit']);
    const deadline = setTimeout(() => this.#process.kill('SIGKILL'), EXIT_TIMEOUT_MS);
    await this.#ended;
    clearTimeout(deadline);
  }

  #crash(how: string): string {
    const error = this.#errorOutput.match(/^\w*Error\b.*$/gm)?.at(-1);
    return `the process that runs noble and bleno ended with ${how}${error ? ` (${error})` : ''}`;
  }
}
