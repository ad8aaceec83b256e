/** What the sampling of Constant Tone Extensions reports. */
import type { IqReport } from '../../radio/cte.ts';
import type { Cause } from './cause.ts';

export interface DirectionFindingFacts {
  /** With a `cause`, the peer turned the request down and the report holds no samples. */
  connectionIqSampled: { connection: number; report: IqReport; cause: Cause | undefined };
  testIqSampled: { report: IqReport };
}
