/** The Filter Accept List (Core Vol 6, Part B, 4.3.1). An absent address stands for all anonymous advertising. */
import type { Address } from '../../../radio/address.ts';
import { HciStatus } from '../../../radio/hci-status.ts';
import type { Activity } from '../../../radio/radio.ts';
import { Refusal } from '../../core/refusal.ts';
import { hciCause } from '../../facts/cause.ts';

/** The most that the vendor's configuration allows. */
const CAPACITY = 32;

function keyOf(address: Address | undefined): string {
  return address ? `${address.type ? 'random' : 'public'} address ${address.value}` : 'anonymous advertising';
}

export class AcceptList {
  readonly #entries = new Map<string, Address | undefined>();
  readonly #users = new Set<string>();

  get entries(): (Address | undefined)[] {
    return [...this.#entries.values()];
  }

  has(address: Address | undefined): boolean {
    return this.#entries.has(keyOf(address));
  }

  add(address: Address | undefined): void {
    this.#requireUnused();
    if (this.#entries.size >= CAPACITY && !this.has(address)) {
      throw new Refusal(
        hciCause(HciStatus.memoryCapacityExceeded),
        `the accept list is full, with ${CAPACITY} entries`,
      );
    }
    this.#entries.set(keyOf(address), address);
  }

  remove(address: Address | undefined): void {
    this.#requireUnused();
    if (!this.#entries.delete(keyOf(address)))
      throw new Refusal('not-found', `${keyOf(address)} is not on the accept list`);
  }

  forget(address: Address): void {
    this.#entries.delete(keyOf(address));
  }

  clear(): void {
    this.#requireUnused();
    this.#entries.clear();
  }

  /** Keeps the list from changing while an activity filters by it. `user` names that activity. */
  hold(user: string): Activity {
    this.#users.add(user);
    return { stop: () => void this.#users.delete(user) };
  }

  #requireUnused(): void {
    const [user] = this.#users;
    if (user === undefined) return;
    throw new Refusal(
      hciCause(HciStatus.controllerBusy),
      `${user} filters by the accept list; stop it before changing the list`,
    );
  }
}
