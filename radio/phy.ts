/** The LE physical layers. The Coded PHY has two rates: S=8 (125 kbit/s) and S=2 (500 kbit/s). */
export type Phy = '1m' | '2m' | 'coded-s8' | 'coded-s2';

/** The bits of a PHY set, as the link layer writes them (Core Vol 6, Part B, 2.4.2.22). */
export const PhyBit = { '1m': 1, '2m': 2, 'coded-s8': 4, 'coded-s2': 4 } as const satisfies Record<
  Phy,
  number
>;
