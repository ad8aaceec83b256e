/** What a pairing leaves behind. */
import type { Address } from '../../radio/address.ts';
import { RAND_BYTES, type KeyId, type Role } from '../../radio/link.ts';
import { SecurityLevel } from '../facts/connection.ts';

/** The range of encryption key sizes (Core Vol 3, Part H, 2.3.4). */
export const MIN_KEY_BYTES = 7;
export const MAX_KEY_BYTES = 16;

/** Names a short-term key, and any key from Secure Connections. */
export const ZERO_KEY_ID: KeyId = { ediv: 0, rand: Buffer.alloc(RAND_BYTES) };

export interface LongTermKey extends KeyId {
  readonly ltk: Buffer;
}

/** How far the keys of one pairing can be trusted (2.3.1). */
export interface Strength {
  /** Whether the method protected against a man in the middle. */
  readonly authenticated: boolean;
  readonly secureConnections: boolean;
  readonly keyBytes: number;
}

/** The key that this device uses in each role. Legacy pairing gives each its own, or none. */
export interface Keys {
  readonly strength: Strength;
  readonly central: LongTermKey | undefined;
  readonly peripheral: LongTermKey | undefined;
}

/** How to know a peer again. */
export interface Identity {
  readonly address: Address;
  readonly irk: Buffer | undefined;
}

export function sameKeyId(a: KeyId, b: KeyId): boolean {
  return a.ediv === b.ediv && a.rand.equals(b.rand);
}

/** Replaces the key of one role. Secure Connections goes on using the central's for both, while they are the same. */
export function withLtk(keys: Keys, role: Role, ltk: Buffer): Keys {
  const { strength, central, peripheral } = keys;
  const key = { ...(keys[role] ?? ZERO_KEY_ID), ltk };
  if (role === 'peripheral') return { strength, central, peripheral: key };
  const shared = strength.secureConnections && central && peripheral?.ltk.equals(central.ltk);
  return { strength, central: key, peripheral: shared ? key : peripheral };
}

export function securityLevelOf({ authenticated, secureConnections, keyBytes }: Strength): SecurityLevel {
  if (!authenticated) return SecurityLevel.encrypted;
  return secureConnections && keyBytes === MAX_KEY_BYTES
    ? SecurityLevel.secureConnections
    : SecurityLevel.authenticated;
}
