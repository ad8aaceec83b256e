/** The Resolving List (Core Vol 6, Part B, 4.7): the peers whose private addresses the controller can tell. */
import { resolvesWith, sameAddress, type Address } from '../../../radio/address.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

/** The most that the vendor's configuration allows. */
const CAPACITY = 8;

interface Entry {
  readonly identity: Address;
  /** Absent for a peer that has none. */
  readonly irk: Buffer | undefined;
  /** In network privacy mode a peer that has a key is heard only under its private addresses. */
  readonly networkPrivacy: boolean;
}

export class ResolvingList {
  #entries: readonly Entry[] = [];

  get identities(): Address[] {
    return this.#entries.map(({ identity }) => identity);
  }

  /** Replaces an entry for the same identity. */
  add(entry: Entry): void {
    const others = this.#without(entry.identity);
    if (others.length >= CAPACITY) {
      throw new Refusal(
        hciCause(HciStatus.memoryCapacityExceeded),
        `the resolving list is full, with ${CAPACITY} entries`,
      );
    }
    this.#entries = [...others, entry];
  }

  remove(identity: Address): void {
    if (!this.get(identity)) {
      throw new Refusal(
        hciCause(HciStatus.unknownConnection),
        `${identity.value} is not on the resolving list`,
      );
    }
    this.forget(identity);
  }

  forget(identity: Address): void {
    this.#entries = this.#without(identity);
  }

  clear(): void {
    this.#entries = [];
  }

  get(identity: Address): Entry | undefined {
    return this.#entries.find((entry) => sameAddress(entry.identity, identity));
  }

  /** The identity behind a private address, if a key on the list resolves it. */
  resolve(address: Address): Address | undefined {
    return this.#entries.find(({ irk }) => irk && resolvesWith(irk, address))?.identity;
  }

  #without(identity: Address): Entry[] {
    return this.#entries.filter((entry) => !sameAddress(entry.identity, identity));
  }
}
