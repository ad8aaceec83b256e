/** The identity address: the one from the factory, unless the store holds another. */
import { SystemKey } from '../../ps-store/keys.ts';
import type { PsStore } from '../../ps-store/store.ts';
import {
  ADDRESS_BYTES,
  addressBytes,
  AddressType,
  isRandomAddress,
  readAddress,
  type Address,
} from '../../radio/address.ts';
import { Refusal } from '../core/refusal.ts';

/** These two stand for "use the factory address". */
const UNSET = ['00:00:00:00:00:00', 'ff:ff:ff:ff:ff:ff'];

export function loadIdentity(store: PsStore, factoryAddress: Address): Address {
  const bytes = store.load(SystemKey.local_bd_addr);
  const value = bytes?.length === ADDRESS_BYTES ? readAddress(bytes) : undefined;
  if (value === undefined || UNSET.includes(value)) return factoryAddress;
  const isRandom = store.load(SystemKey.identity_addr_type)?.[0] === AddressType.random;
  return { value, type: isRandom ? AddressType.random : AddressType.public };
}

/** Refuses an address that cannot be a device's identity. */
export function requireIdentity({ value, type }: Address): void {
  if (UNSET.includes(value)) throw new Refusal('invalid-parameter', `address ${value} stands for no address`);
  if (type === AddressType.random && !isRandomAddress(value, 'static')) {
    throw new Refusal(
      'invalid-parameter',
      `address ${value} is not a static random address: its two top bits must be 1, and the rest not all alike`,
    );
  }
}

/** Takes effect at the next boot. */
export function saveIdentity(store: PsStore, { value, type }: Address): void {
  const unset = UNSET.includes(value);
  if (!unset) requireIdentity({ value, type });
  store.update([
    [SystemKey.local_bd_addr, unset ? undefined : addressBytes(value)],
    [SystemKey.identity_addr_type, unset ? undefined : Buffer.of(type)],
  ]);
}
