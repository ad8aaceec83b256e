/** What the radio cannot do, turned into a refusal or an explanation. */
import { HciStatus } from '../../radio/hci-status.ts';
import { TimingError } from '../../radio/periodic.ts';
import { isUncoded, type Phy } from '../../radio/phy.ts';
import { Unsupported } from '../../radio/radio.ts';
import { hciCause, type Cause } from '../facts/cause.ts';
import type { Reporter } from './context.ts';
import { Refusal } from './refusal.ts';

/** Asks something of the radio outside a command, where no response could carry a refusal. */
export function ifSupported(reporter: Reporter, what: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    reporter.explain(`${what} was not applied: ${error.message}`);
  }
}

/** Returns a part of a link, and refuses the command if the radio has left it out. */
export function requireSupported<Part>(part: Part | undefined, purpose: string): Part {
  if (part === undefined) throw new Refusal('not-supported', `this radio cannot ${purpose}`);
  return part;
}

/** Core Vol 6, Part B, 2.2. */
export function requireCtePhy(phy: Phy): void {
  if (!isUncoded(phy)) {
    throw new Refusal(
      hciCause(HciStatus.commandDisallowed),
      'the PHY is Coded, whose packets cannot carry a Constant Tone Extension',
    );
  }
}

/** The HCI statuses that a train with responses answers. */
const PAWR_CAUSES = {
  'too-long': hciCause(HciStatus.packetTooLong),
  'too-late': hciCause(HciStatus.advertisingTimeout),
};

/** Asks something of a train, and refuses what does not fit its timing. `cause` replaces the controller's own. */
export function withinTiming<Result>(request: () => Result, cause?: Cause): Result {
  try {
    return request();
  } catch (error) {
    throw error instanceof TimingError ? new Refusal(cause ?? PAWR_CAUSES[error.kind], error.message) : error;
  }
}
