/** What the sampling of Constant Tone Extensions reports. */
import type { Address } from '../../radio/address.ts';
import type { IqReport } from '../../radio/cte.ts';
import type { Cause } from './cause.ts';

export interface DirectionFindingFacts {
  /** With a `cause`, the peer turned the request down and the report holds no samples. */
  connectionIqSampled: { connection: number; report: IqReport; cause: Cause | undefined };
  syncIqSampled: { sync: number; report: IqReport };
  /** From the tone that the vendor appends to extended advertisements. `advertiser` is absent when they are anonymous. */
  advertisementIqSampled: { advertiser: Address | undefined; report: IqReport };
  testIqSampled: { report: IqReport };
}
