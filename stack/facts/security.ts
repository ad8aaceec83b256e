/** What the security manager reports, and what it asks of the host. */
import type { Cause } from './cause.ts';
import type { SecurityLevel } from './connection.ts';

/** The parts in which a host keeps a bond. A key is named after the role in which this device uses it. */
export type BondField =
  | 'address'
  | 'addressType'
  | 'centralLtk'
  | 'peripheralLtk'
  | 'centralKeyId'
  | 'peripheralKeyId'
  | 'irk'
  | 'strength'
  | 'clientState';

export interface SecurityFacts {
  /** `bonding` is the bond that the pairing would replace. */
  pairingRequested: { connection: number; bonding: number | undefined };
  passkeyDisplayed: { connection: number; passkey: number };
  passkeyRequested: { connection: number };
  comparisonRequested: { connection: number; passkey: number };
  /** `bonding` is absent if the pairing made no bond, or one that the host keeps. */
  paired: { connection: number; bonding: number | undefined; securityLevel: SecurityLevel };
  /** A pairing has failed, or encryption with a stored key has. */
  securityFailed: { connection: number; cause: Cause };

  // These arise only where the host keeps the bonds.
  bondFieldRequested: { connection: number; field: BondField };
  bondLoaded: { connection: number };
  /** Empty data says that the bond no longer has that part. */
  bondFieldChanged: { connection: number; field: BondField; data: Buffer };
  identityKeyRequested: undefined;
  identityKeyCreated: { irk: Buffer };
}
