import { createHash } from 'node:crypto';
import { ADDRESS_BYTES, AddressType, readAddress, type Address } from '../address.ts';

const STATIC_ADDRESS_BITS = 0xc0;

/** A static random address for something that has only a name. It is the same in every run. */
export function staticAddressOf(name: string): Address {
  const bytes = createHash('sha256').update(name).digest();
  bytes[ADDRESS_BYTES - 1] = bytes.readUInt8(ADDRESS_BYTES - 1) | STATIC_ADDRESS_BITS;
  return { value: readAddress(bytes), type: AddressType.random };
}
