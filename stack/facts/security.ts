/** What the security manager reports, and what it asks of the host. */
import type { Cause } from './cause.ts';
import type { SecurityLevel } from './connection.ts';

export interface SecurityFacts {
  /** `bonding` is the bond that the pairing would replace. */
  pairingRequested: { connection: number; bonding: number | undefined };
  passkeyDisplayed: { connection: number; passkey: number };
  passkeyRequested: { connection: number };
  comparisonRequested: { connection: number; passkey: number };
  /** `bonding` is absent if the pairing made no bond. */
  paired: { connection: number; bonding: number | undefined; securityLevel: SecurityLevel };
  /** A pairing has failed, or encryption with a stored key has. */
  securityFailed: { connection: number; cause: Cause };
}
