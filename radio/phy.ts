/** The LE physical layers. The Coded PHY has two rates: S=8 (125 kbit/s) and S=2 (500 kbit/s). */
export type Phy = '1m' | '2m' | 'coded-s8' | 'coded-s2';

/** The bits of a PHY set, as the link layer writes them (Core Vol 6, Part B, 2.4.2.22). */
export const PhyBit = { '1m': 1, '2m': 2, 'coded-s8': 4, 'coded-s2': 4 } as const satisfies Record<
  Phy,
  number
>;

/** The bits where the Coded PHY's two rates are told apart (2.4.2.33). */
export const PhyRateBit = { '1m': 1, '2m': 2, 'coded-s8': 4, 'coded-s2': 8 } as const satisfies Record<
  Phy,
  number
>;

export const PHY_BY_RATE_BIT: Readonly<Record<number, Phy>> = {
  1: '1m',
  2: '2m',
  4: 'coded-s8',
  8: 'coded-s2',
};

export const ALL_PHYS = PhyBit['1m'] | PhyBit['2m'] | PhyBit['coded-s8'];

/** How long one byte takes on the air. */
export const BYTE_US: Readonly<Record<Phy, number>> = { '1m': 8, '2m': 4, 'coded-s8': 64, 'coded-s2': 16 };

export function isUncoded(phy: Phy): phy is '1m' | '2m' {
  return phy === '1m' || phy === '2m';
}
