/** What a connection reports over its lifetime. */
import type { Address } from '../../radio/address.ts';
import type { DataLength, LinkStatistics, PowerLevel, Role, Subrate, Timing } from '../../radio/link.ts';
import type { Phy } from '../../radio/phy.ts';
import type { Cause } from './cause.ts';

/** The levels of LE security mode 1 (Core Vol 3, Part C, 10.2.1). */
export const SecurityLevel = { none: 1, encrypted: 2, authenticated: 3, secureConnections: 4 } as const;
export type SecurityLevel = (typeof SecurityLevel)[keyof typeof SecurityLevel];

/** A connection as it stands after the change that is reported. */
export interface ConnectionState {
  readonly connection: number;
  readonly timing: Timing;
  readonly securityLevel: SecurityLevel;
  readonly txOctets: number;
  readonly phy: Phy;
}

export interface ConnectionFacts {
  connectionOpened: ConnectionState & {
    peer: Address;
    role: Role;
    bonding: number | undefined;
    /** The advertising set that the peer connected to. */
    advertiser: number | undefined;
    /** The sync on whose train the peer connected. */
    sync: number | undefined;
  };
  timingChanged: ConnectionState;
  /** The central has turned down the timing that this peripheral asked for. */
  timingRefused: { connection: number };
  txOctetsChanged: ConnectionState;
  /** In either direction. */
  dataLengthChanged: DataLength & { connection: number };
  securityChanged: ConnectionState;
  peerFeaturesRead: { connection: number; features: Buffer };
  powerChanged: PowerLevel & { connection: number };
  peerPowerChanged: PowerLevel & { connection: number };
  /** It has a level or a cause. */
  peerPowerRead: { connection: number; phy: Phy; level: PowerLevel | undefined; cause: Cause | undefined };
  subrateChanged: Subrate & ConnectionState;
  subrateRefused: { connection: number; cause: Cause };
  statisticsRead: LinkStatistics & { connection: number };
  /** A PHY update has ended, whether or not it changed the PHY. */
  phyUpdated: ConnectionState;
  /** Also ends an attempt that never opened. */
  connectionClosed: { connection: number; cause: Cause };
  /** The free part of the send buffers has crossed one of the host's thresholds. */
  bufferThresholdCrossed: { freeBytes: number };
  linkMeasured: { centralRssiDbm: number | undefined; peripheralRssiDbm: number | undefined };
  analyzedLinkLost: { cause: Cause };
}
