import { MS } from '../../../radio/base/clock.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import { hasFeature } from '../../../radio/link-features.ts';
import {
  SLOT_US,
  type Link,
  type LinkPower,
  type PhyPreference,
  type SubrateRequest,
  type TimingRequest,
} from '../../../radio/link.ts';
import { ALL_PHYS, PhyBit, type Phy } from '../../../radio/phy.ts';
import type { Connection } from '../../core/connection.ts';
import type { Reporter } from '../../core/context.ts';
import { requireSupported } from '../../core/radio-refusals.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';
import { ParameterUpdates } from '../../l2cap/parameter-updates.ts';
import type { PowerReporting } from './link-reports.ts';

/** Longer than any connection interval. */
export const UNLIMITED_EVENT_US = 0xffff * SLOT_US;

/** What the host may change about one open connection. */
export class LinkControl {
  readonly powerReporting: PowerReporting = { own: true, peer: false };
  readonly #connection: Connection;
  readonly #link: Link;
  readonly #updates: ParameterUpdates;
  #eventLengthUs = UNLIMITED_EVENT_US;
  #acceptedPhys: number = ALL_PHYS;

  constructor(connection: Connection, reporter: Reporter) {
    this.#connection = connection;
    this.#link = connection.link;
    this.#updates = new ParameterUpdates(connection, reporter);
  }

  requestTiming(request: TimingRequest): void {
    if (this.#link.role === 'central') this.#link.updateTiming(request);
    else this.#updates.requestUpdate(request);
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

  get power(): LinkPower {
    return requireSupported(this.#link.power, 'control the power of one link');
  }

  /** A host that asks for the peer's reports has power control in its image, so the peer is regulated too. */
  reportPeerPower(enabled: boolean): void {
    if (enabled || this.#link.power) this.power.regulatePeer(enabled);
    this.powerReporting.peer = enabled;
  }

  readPeerPower(phy: Phy): void {
    if (this.power.readingPeer) {
      throw new Refusal(
        'busy',
        `the peer of connection ${this.#connection.handle} has not yet answered the last request for its power`,
      );
    }
    this.power.readPeer(phy);
  }

  requestSubrate(request: SubrateRequest): void {
    const { subrating, role, peerFeatures, timing } = this.#link;
    const factor = role === 'central' ? request.maxFactor : request.minFactor;
    const leastUs = (1 + request.maxLatency) * factor * timing.intervalUs * 2;
    if (request.timeoutUs <= leastUs) {
      throw new Refusal(
        'invalid-parameter',
        `the timeout is ${request.timeoutUs / MS} ms, but must exceed (1 + max_latency) × ${factor} × the interval × 2, which is ${leastUs / MS} ms`,
      );
    }
    if (role === 'central' && peerFeatures && !hasFeature(peerFeatures, 'subrating')) {
      throw new Refusal(
        hciCause(HciStatus.unsupportedRemoteFeature),
        "the peer's link layer has no subrating",
      );
    }
    requireSupported(subrating, 'subrate a link').request(request);
  }

  #setPreference(preference: PhyPreference): void {
    this.#link.setPhyPreference(preference);
    this.#acceptedPhys = preference.accepted;
  }
}
