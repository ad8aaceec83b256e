import { HciStatus } from '../../../radio/link.ts';
import { isUncoded, type Phy } from '../../../radio/phy.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

/** Core Vol 6, Part B, 2.2. */
export function requireCtePhy(phy: Phy): void {
  if (!isUncoded(phy)) {
    throw new Refusal(
      hciCause(HciStatus.commandDisallowed),
      'the PHY is Coded, whose packets cannot carry a Constant Tone Extension',
    );
  }
}
