/** What advertising, scanning and periodic sync report. An address is the peer's identity where a bond resolves it. */
import type { Address } from '../../radio/address.ts';
import type { AdvertisingReport, ReceivedData, SyncInfo } from '../../radio/radio.ts';
import type { Cause } from './cause.ts';

export interface AdvertisingFacts {
  /** The set has reached its duration or its event limit. */
  advertisingEnded: { set: number };
  scanRequested: { set: number; scanner: Address; bonding: number | undefined };
  /** `advertiser` is absent when the advertising is anonymous. */
  advertisementReceived: {
    report: AdvertisingReport;
    advertiser: Address | undefined;
    bonding: number | undefined;
  };
  syncOpened: SyncInfo & { sync: number; sid: number };
  syncDataReceived: { sync: number; received: ReceivedData };
  /** `cause` is absent when the host closed an open sync. */
  syncClosed: { sync: number; cause: Cause | undefined };
}
