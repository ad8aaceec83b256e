/** The entries of the bonding database as they were at one moment, indexed for the scanner's many look-ups. */
import { addressBytes, AddressType, randomKind, sameAddress, type Address } from '../../radio/address.ts';
import { ah, HASH_BYTES } from './crypto.ts';
import type { Entry } from './records.ts';

/** Enough for a crowded room. A full cache starts again, which costs less than keeping an order. */
const MAX_CACHED_ADDRESSES = 2048;

export interface StoredEntry extends Entry {
  readonly handle: number;
}

export class Directory {
  /** In the order of their handles. */
  readonly entries: readonly StoredEntry[];
  readonly #hasIrks: boolean;
  /** The outcome for each private address tried so far; null if no key resolves it. */
  readonly #resolved = new Map<string, StoredEntry | null>();

  constructor(entries: readonly StoredEntry[]) {
    this.entries = entries;
    this.#hasIrks = entries.some(({ irk }) => irk);
  }

  get(handle: number | undefined): StoredEntry | undefined {
    return this.entries.find((entry) => entry.handle === handle);
  }

  /** By identity address, or by a private address that resolves. */
  find(address: Address): StoredEntry | undefined {
    const mayResolve =
      this.#hasIrks && address.type === AddressType.random && randomKind(address.value) === 'resolvable';
    const resolved = mayResolve ? this.#resolve(address.value) : undefined;
    return resolved ?? this.entries.find((entry) => sameAddress(entry.address, address));
  }

  /** Core Vol 6, Part B, 1.3.2.3. */
  #resolve(address: string): StoredEntry | null {
    const cached = this.#resolved.get(address);
    if (cached !== undefined) return cached;

    const bytes = addressBytes(address);
    const [hash, prand] = [bytes.subarray(0, HASH_BYTES), bytes.subarray(HASH_BYTES)];
    const entry = this.entries.find(({ irk }) => irk && ah(irk, prand).equals(hash)) ?? null;
    if (this.#resolved.size >= MAX_CACHED_ADDRESSES) this.#resolved.clear();
    this.#resolved.set(address, entry);
    return entry;
  }
}
