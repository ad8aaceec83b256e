/** Checks and conversions that the radio-facing classes share. */
import { AddressType, type Address } from '../../../radio/address.ts';
import { hex } from '../../../radio/base/bytes.ts';
import { ALL_PHYS, type Phy } from '../../../radio/phy.ts';
import type { Reporter } from '../../core/context.ts';
import { Refusal, requireChoice } from '../../core/refusal.ts';
import type { PrimaryPhy } from '../../gap/device-state/scan-settings.ts';
import type { Gap } from '../../gap/gap.ts';
import type { Firmware } from '../../system/firmware.ts';
import { LeGapAddressType, LeGapPhyType } from '../v2/messages/enums.ts';

export const MAX_UINT16 = 0xffff;
const ANY_PHY = 0xff;

const PHYS: Record<number, Phy> = {
  [LeGapPhyType['1m']]: '1m',
  [LeGapPhyType['2m']]: '2m',
  [LeGapPhyType.coded]: 'coded-s8',
};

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

/** Reads an address that can only be public or static. */
export function identityAddress(value: string, typeName: string, type: number): Address {
  return { value, type: requireChoice(typeName, type, [AddressType.public, AddressType.random]) };
}

/** Reads a PHY whose two Coded rates are not told apart. */
export function requirePhy(name: string, value: number): Phy {
  return requireChoice(name, value, PHYS);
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
  const reserved = (value & ~knownBits) >>> 0;
  if (reserved !== 0)
    reporter.mistake(
      'reserved-value',
      `${name} is ${hex(value)}, but its bits ${hex(reserved)} are reserved, and are ignored`,
    );
}
