/** The controller's own addresses, and its filter accept list (Core Vol 6, Part B, 4.3.1). */
import { addressKey, AddressType, type Address } from '../address.ts';
import { HciRefusal } from './parameters.ts';

export const ACCEPT_LIST_SIZE = 16;

export class OwnAddresses {
  readonly public: string;
  random: string | undefined;

  constructor(publicAddress: string) {
    this.public = publicAddress;
  }

  of(type: AddressType): Address {
    const value = type === AddressType.public ? this.public : this.random;
    if (value !== undefined) return { type, value };
    throw new HciRefusal('invalidParameters', 'Own_Address_Type is random, but no random address was set');
  }
}

export class AcceptList {
  readonly #keys = new Set<string>();

  has(address: Address): boolean {
    return this.#keys.has(addressKey(address));
  }

  add(address: Address): void {
    if (this.#keys.size === ACCEPT_LIST_SIZE && !this.has(address)) {
      throw new HciRefusal('memoryCapacityExceeded', `the list already holds ${ACCEPT_LIST_SIZE} devices`);
    }
    this.#keys.add(addressKey(address));
  }

  remove(address: Address): void {
    this.#keys.delete(addressKey(address));
  }

  clear(): void {
    this.#keys.clear();
  }
}
