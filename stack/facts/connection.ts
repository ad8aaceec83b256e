/** What a connection reports over its lifetime. */
import type { Address } from '../../radio/address.ts';
import type { Role, Timing } from '../../radio/link.ts';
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
  securityChanged: ConnectionState;
  /** A PHY update has ended, whether or not it changed the PHY. */
  phyUpdated: ConnectionState;
  /** Also ends an attempt that never opened. */
  connectionClosed: { connection: number; cause: Cause };
}
