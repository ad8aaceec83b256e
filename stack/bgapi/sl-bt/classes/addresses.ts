/** The address types of sl_bt, which tell static (1), resolvable (2) and non-resolvable (3) random addresses apart. */
import { AddressType, randomKind, type Address, type RandomKind } from '../../../../radio/address.ts';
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

const RANDOM_TYPES: Record<RandomKind, number> = {
  static: 1,
  reserved: 1,
  resolvable: 2,
  'non-resolvable': 3,
};

export function addressType({ type, value }: Address): number {
  return type === AddressType.public ? 0 : RANDOM_TYPES[randomKind(value)];
}
