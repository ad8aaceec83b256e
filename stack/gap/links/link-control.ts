import { SLOT_US, type Link, type PhyPreference, type TimingRequest } from '../../../radio/link.ts';
import { ALL_PHYS, PhyBit } from '../../../radio/phy.ts';
import type { Connection } from '../../core/connection.ts';
import type { Reporter } from '../../core/context.ts';
import { Refusal } from '../../core/refusal.ts';
import { Signaling } from '../../l2cap/signaling.ts';

/** Longer than any connection interval. */
export const UNLIMITED_EVENT_US = 0xffff * SLOT_US;

/** What the host may change about one open connection. */
export class LinkControl {
  readonly #connection: Connection;
  readonly #link: Link;
  readonly #signaling: Signaling;
  #eventLengthUs = UNLIMITED_EVENT_US;
  #acceptedPhys: number = ALL_PHYS;

  constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#link = connection.link;
    this.#signaling = new Signaling(connection, reporter);
  }

  requestTiming(request: TimingRequest): void {
    if (this.#link.role === 'central') this.#link.updateTiming(request);
    else this.#signaling.requestUpdate(request);
  }

  limitEventLength(lengthUs: number): void {
    if (lengthUs === this.#eventLengthUs) return;
    this.#link.limitEventLength(lengthUs);
    this.#eventLengthUs = lengthUs;
  }

  useLatency(enabled: boolean): void {
    if (this.#link.role === 'central') {
      throw new Refusal(
        'wrong-state',
        `this device is the master of connection ${this.#connection.handle}, and only a slave has latency`,
      );
    }
    this.#link.useLatency(enabled);
  }

  /** Asks the peer for a preferred PHY. Without `accepted`, what this end accepts stays as it was. */
  requestPhy(preference: Omit<PhyPreference, 'accepted'>, accepted = this.#acceptedPhys): void {
    this.#setPreference({ ...preference, accepted });
    this.#link.updatePhy();
  }

  /** Like `requestPhy`, but leaves a link alone that is on a preferred PHY already. */
  applyDefaultPhys(preference: PhyPreference): void {
    this.#setPreference(preference);
    if ((preference.preferred & PhyBit[this.#link.phy]) === 0) this.#link.updatePhy();
  }

  #setPreference(preference: PhyPreference): void {
    this.#link.setPhyPreference(preference);
    this.#acceptedPhys = preference.accepted;
  }
}
