/** The address types of sl_bt, which tell static (1), resolvable (2) and non-resolvable (3) random addresses apart. */
import { AddressType, type Address } from '../../../../radio/address.ts';
import { requireChoice } from '../../../core/refusal.ts';

/** Types 4 and 5 mark an identity that was resolved. */
export function slBtPeerAddress({
  address,
  address_type,
}: {
  address: string;
  address_type: number;
}): Address {
  const { public: fixed, random } = AddressType;
  const types = [fixed, random, random, random, fixed, random];
  return { value: address, type: requireChoice('address_type', address_type, types) };
}

/** The top two bits of a random address give its kind. */
export function addressType({ type, value }: Address): number {
  return type === AddressType.public ? 0 : ([3, 2][parseInt(value.charAt(0), 16) >> 2] ?? 1);
}
