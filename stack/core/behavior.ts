/** Named settings for where generations of firmware differ. A dialect gives them; the stack never asks which it has. */
import type { LinkCapabilities } from '../../radio/link-features.ts';

export interface Behavior {
  readonly advertising: AdvertisingBehavior;
  readonly connection: ConnectionBehavior;
  readonly gatt: GattBehavior;
  readonly l2cap: L2capBehavior;
  readonly security: SecurityBehavior;
}

export interface AdvertisingBehavior {
  /** Whether a set exists only once the host has created it. */
  readonly createsSets: boolean;
  /** Whether each set has a private address of its own. Otherwise all roles share one. */
  readonly addressPerSet: boolean;
  /** Whether scannable extended advertising is refused while it has no scan response. */
  readonly needsScanResponse: boolean;
  /** Whether a train starts on the configured PHY at the global power. Otherwise it takes both from its set as that runs. */
  readonly independentTrains: boolean;
  /** Whether reports name a bonded private peer by its identity. Otherwise only the resolving list does that. */
  readonly reportsBondedIdentity: boolean;
  /** Whether the stack scans by itself while a sync looks for its train. */
  readonly scansForSyncs: boolean;
  /** Whether links take sync transfers. */
  readonly receivesSyncTransfers: boolean;
  /** Whether a sync knows of trains with responses. Otherwise it takes their first subevents for a plain train. */
  readonly knowsResponses: boolean;
}

export interface ConnectionBehavior {
  /** Absent for a link layer of Bluetooth 5.1. */
  readonly capabilities?: LinkCapabilities;
  /** The most peripheral latency that a command may ask for. */
  readonly maxLatency: number;
  /** Whether a host should leave the minimum length of a connection event at 0. */
  readonly reservesMinEventLength: boolean;
}

export interface GattBehavior {
  /** The most at which any value that arrives still fits in one event to the host. */
  readonly largestMtu: number;
  /** Whether each queued write to a user value goes to the host as it comes. */
  readonly forwardsQueuedWrites: boolean;
  /** Whether it knows Core 5.2's Read Multiple Variable Request and Response. */
  readonly knowsReadMultipleVariable: boolean;
}

export interface L2capBehavior {
  /** Whether a peer's request for a channel goes to the host. Otherwise the stack rejects it. */
  readonly acceptsChannels: boolean;
}

export interface SecurityBehavior {
  /** Whether deleting a bond closes its link. */
  readonly closesLinkOfDeletedBond: boolean;
  /** Whether a pairing that finds the bonding database full goes on without a bond, instead of failing. */
  readonly pairsUnbondedWhenFull: boolean;
  /** Whether a host that keeps the bonds also keeps the device's own identity resolving key. */
  readonly hostKeepsIdentityKey: boolean;
}
