/** Checks and conversions that the radio-facing classes share. */
import { AddressType, type Address } from '../../../radio/address.ts';
import { hex } from '../../../radio/base/bytes.ts';
import { ALL_PHYS } from '../../../radio/phy.ts';
import type { Reporter } from '../../core/context.ts';
import { Refusal, requireChoice } from '../../core/refusal.ts';
import type { PrimaryPhy } from '../../gap/device-state/scan-settings.ts';
import type { Gap } from '../../gap/gap.ts';
import type { Firmware } from '../../system/firmware.ts';
import { LeGapAddressType, LeGapPhyType } from '../v2/messages/enums.ts';

export const MAX_UINT16 = 0xffff;
const ANY_PHY = 0xff;

/** GAP, for a command that puts the radio to work. */
export function gapOnAir({ gap, directTest }: Firmware): Gap {
  directTest.requireEnded();
  return gap;
}

export function peerAddress({ address, address_type }: { address: string; address_type: number }): Address {
  const type = requireChoice('address_type', address_type, {
    [LeGapAddressType.public]: AddressType.public,
    [LeGapAddressType.random]: AddressType.random,
    [LeGapAddressType.public_identity]: AddressType.public,
    [LeGapAddressType.random_identity]: AddressType.random,
  });
  return { value: address, type };
}

/** sl_bt also tells the kinds of random address apart (1 to 3), and marks an identity that was resolved (4, 5). */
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

export function primaryPhy(name: string, value: number): PrimaryPhy {
  return requireChoice<PrimaryPhy>(name, value, {
    [LeGapPhyType['1m']]: '1m',
    [LeGapPhyType.coded]: 'coded-s8',
  });
}

/** Reads a set of PHYs, where 0xff stands for them all. */
export function phySet(name: string, value: number, knownBits: number = ALL_PHYS): number {
  if (value === ANY_PHY) return ALL_PHYS;
  if (value === 0 || value & ~knownBits) {
    throw new Refusal(
      'invalid-parameter',
      `${name} is ${hex(value)}, but must be ${hex(ANY_PHY)} or one or more of the bits in ${hex(knownBits)}`,
    );
  }
  return value;
}

/** Points out bits of a flags parameter that have no meaning. They are ignored. */
export function noteReservedBits(reporter: Reporter, name: string, value: number, knownBits: number): void {
  if (value & ~knownBits) {
    reporter.mistake(
      'reserved-value',
      `${name} is ${hex(value)}, but only the bits in ${hex(knownBits)} have a meaning`,
    );
  }
}
