/** The entries of the bonding database as they were at one moment, indexed for the scanner's many look-ups. */
import { isResolvable, resolvesWith, sameAddress, type Address } from '../../radio/address.ts';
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
    const resolved = this.#hasIrks && isResolvable(address) ? this.#resolve(address) : undefined;
    return resolved ?? this.entries.find((entry) => sameAddress(entry.address, address));
  }

  #resolve(address: Address): StoredEntry | null {
    const cached = this.#resolved.get(address.value);
    if (cached !== undefined) return cached;

    const entry = this.entries.find(({ irk }) => irk && resolvesWith(irk, address)) ?? null;
    if (this.#resolved.size >= MAX_CACHED_ADDRESSES) this.#resolved.clear();
    this.#resolved.set(address.value, entry);
    return entry;
  }
}
