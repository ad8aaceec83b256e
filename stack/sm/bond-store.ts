/** Where a pairing leaves its bond: in the device's own database, or with the host. */
import type { Connection } from '../core/connection.ts';
import type { Identity, Keys } from './keys.ts';

export interface Bond {
  readonly keys: Keys | undefined;
  readonly clientState: Buffer;
}

/** A bond goes by the number in its connection's `bonding`. Every method that writes may throw a `FlashError`. */
export interface BondStore {
  readonly handles: number[];
  get(handle: number | undefined): Bond | undefined;
  /** Whether the limit on the number of bonds leaves a place for that peer's. */
  hasSlotFor(connection: Connection): boolean;
  /** Holds room for a pairing's bond until `release`, or throws what `add` would throw for lack of it. */
  reserve(connection: Connection): void;
  release(connection: Connection): void;
  /** Stores a bond, in place of any other for that peer, and returns its handle. */
  add(identity: Identity, keys: Keys, connection: Connection): number;
  saveClientState(handle: number, clientState: Buffer): void;
}
