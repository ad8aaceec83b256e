import { TimingError } from '../../../radio/periodic.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause, type Cause } from '../../facts/cause.ts';

/** The HCI statuses that a train with responses answers. */
const PAWR_CAUSES = { 'too-long': hciCause(0x45), 'too-late': hciCause(0x3c) };

/** Asks something of a train, and refuses what does not fit its timing. `cause` replaces the controller's own. */
export function withinTiming<Result>(request: () => Result, cause?: Cause): Result {
  try {
    return request();
  } catch (error) {
    throw error instanceof TimingError ? new Refusal(cause ?? PAWR_CAUSES[error.kind], error.message) : error;
  }
}
