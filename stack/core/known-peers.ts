/** What GAP and GATT may ask of the security manager's bonding database. */
import type { Address } from '../../radio/address.ts';

export interface KnownPeer {
  readonly identity: Address;
  /** Absent for a device that is on the whitelist without a bond. */
  readonly bonding: number | undefined;
}

export interface KnownPeers {
  /** Finds a bonded or whitelisted device by its identity address, or by a private address that resolves. */
  identify(address: Address): KnownPeer | undefined;
  /** Of a bonding handle that a command names. Refuses one that is not in use. */
  bondedDevice(bonding: number): { readonly identity: Address; readonly irk: Buffer | undefined };
  /** Whether the security settings let that device connect. */
  mayConnect(address: Address): boolean;
  /** A fresh resolvable private address from this device's own key. */
  newPrivateAddress(): Address;
  /** Whether this device's own key resolves the address. */
  isOwnPrivateAddress(address: Address): boolean;
  /** Whether the host has yet to hand over the bond that it keeps for a connection. `secured` follows when it has. */
  isLoading(connection: number): boolean;
  /** What the GATT server keeps for a bonded client between connections; empty at first. */
  clientState(bonding: number): Buffer;
  /** Throws a `FlashError` if it cannot be stored. */
  saveClientState(bonding: number, state: Buffer): void;
  /** The handles of all bonds. */
  bondings(): number[];
}
