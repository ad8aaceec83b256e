/** The signals that this process takes over, so as to pass them on to its programs. */
import { EventEmitter } from 'node:events';
import { constants } from 'node:os';

const ENDING: readonly NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'];
const OTHERS: readonly NodeJS.Signals[] = ['SIGUSR1', 'SIGUSR2'];
const SIGNAL_CODE_BASE = 128;

/** The exit code that a shell gives a program which this signal ended. */
export function signalCode(signal: NodeJS.Signals): number {
  return SIGNAL_CODE_BASE + constants.signals[signal];
}

export function isEnding(signal: NodeJS.Signals): boolean {
  return ENDING.includes(signal);
}

export class Signals extends EventEmitter<{ signal: [signal: NodeJS.Signals] }> {
  /** The first that asked this process to end. */
  interruptedBy: NodeJS.Signals | undefined;

  constructor() {
    super();
    // Each run that is under way listens here, and for the exit of the process.
    this.setMaxListeners(0);
    process.setMaxListeners(0);
    for (const signal of [...ENDING, ...OTHERS]) {
      process.on(signal, () => {
        if (isEnding(signal)) this.interruptedBy ??= signal;
        this.emit('signal', signal);
      });
    }
  }
}
