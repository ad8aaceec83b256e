import { Unsupported } from '../../radio/radio.ts';
import type { Reporter } from './context.ts';

/** Asks something of the radio outside a command, where no response could carry a refusal. */
export function ifSupported(reporter: Reporter, what: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    reporter.explain(`${what} was not applied: ${error.message}`);
  }
}
