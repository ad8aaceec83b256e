/** The Constant Tone Extension, used for direction finding (Core Vol 6, Part B, 2.5). */
import type { Phy } from './phy.ts';

export const CteType = { aoa: 0, aod1Us: 1, aod2Us: 2 } as const;
export type CteType = (typeof CteType)[keyof typeof CteType];

export interface Cte {
  readonly type: CteType;
  readonly lengthUs: number;
  /** The antennas to switch through, at the end that switches: the receiver for AoA, the sender for AoD. */
  readonly switchingPattern: Buffer;
}

export const CTE_UNIT_US = 8;
export const MIN_CTE_US = 16;
export const MAX_CTE_US = 160;
export const CTE_TIME_MASK = 0x1f;
export const CTE_TYPE_SHIFT = 6;

/** The CTEInfo field, whose layout LL_CTE_REQ shares. */
export function cteInfo({ type, lengthUs }: Cte): number {
  return (lengthUs / CTE_UNIT_US) | (type << CTE_TYPE_SHIFT);
}

/** A periodic train sends this many in each event. */
export interface PeriodicCte extends Cte {
  readonly count: number;
}

/** How a receiver samples an AoA tone. For AoD the sender has settled both. */
export interface Sampling {
  readonly slotUs: 1 | 2;
  readonly switchingPattern: Buffer;
}

export interface CteSampling extends Cte, Sampling {}

/** The tone at the end of an advertising packet that has just been received. */
export interface ReceivedCte {
  readonly type: CteType;
  sample(sampling: Sampling): IqReport | undefined;
}

export interface CteRequest extends CteSampling {
  /** Connection events between requests; 0 asks once. */
  readonly everyEvents: number;
}

export interface CteResponse {
  /** Bit n allows CTE type n. */
  readonly types: number;
  readonly switchingPattern: Buffer;
}

export interface IqReport {
  readonly type: CteType;
  readonly slotUs: 1 | 2;
  readonly phy: Phy;
  /** The link layer's channel index, or in a test the RF channel. */
  readonly channel: number;
  readonly rssiDbm: number;
  readonly rssiAntenna: number;
  readonly eventCounter: number;
  /** I and Q in turn, as signed bytes: 8 reference samples, then one for each sample slot. */
  readonly samples: Buffer;
}
