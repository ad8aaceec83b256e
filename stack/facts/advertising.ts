/** What advertising, scanning and periodic sync report. An address is the peer's identity where it was resolved. */
import type { Address } from '../../radio/address.ts';
import type { ReceivedData } from '../../radio/advertising-data.ts';
import type { SubeventTime, SyncInfo } from '../../radio/periodic.ts';
import type { AdvertisingReport } from '../../radio/radio.ts';
import type { Cause } from './cause.ts';

type OpenedSync = SyncInfo & { sync: number; bonding: number | undefined };

export interface AdvertisingFacts {
  /** The set has reached its duration or its event limit. */
  advertisingEnded: { set: number; highDuty: boolean };
  trainEventEnded: { set: number; eventCounter: number; sent: boolean };
  scanRequested: { set: number; scanner: Address; bonding: number | undefined };
  /** `advertiser` is absent when the advertising is anonymous, and `target` when it is undirected. */
  advertisementReceived: {
    report: AdvertisingReport;
    advertiser: Address | undefined;
    target: Address | undefined;
    bonding: number | undefined;
  };

  syncOpened: OpenedSync;
  /** With a `cause`, no sync came of the transfer. */
  syncTransferred: Omit<OpenedSync, 'sync'> & {
    sync: number | undefined;
    connection: number;
    serviceData: number;
    cause: Cause | undefined;
  };
  syncDataReceived: { sync: number; received: ReceivedData };
  /** `cause` is absent when the host closed an open sync. */
  syncClosed: { sync: number; cause: Cause | undefined };

  // Trains with responses. `received` is absent where nothing came.
  subeventEnded: SubeventTime & { sync: number; received: ReceivedData | undefined };
  subeventDataWanted: { set: number; firstSubevent: number; subevents: number };
  subeventNotSent: { set: number; subevent: number };
  responseSlotEnded: { set: number; subevent: number; slot: number; received: ReceivedData | undefined };
}
