/** How extended advertising points to a periodic train, from the sender's side and from the scanner's. */
import type { TrainName } from '../../periodic.ts';
import type { Phy } from '../../phy.ts';
import type { Slot } from './chain.ts';
import type { ResponseTiming, TrainPointer } from './extended-pdu.ts';

export interface Announcement {
  readonly train: TrainPointer;
  readonly responses: ResponseTiming | undefined;
}

export abstract class AnnouncedTrain {
  /** Points from the packet in `slot` to the first event after it. A stopped train has none. */
  abstract announce(slot: Slot): Announcement | undefined;
}

/** An announcement that was heard, in an advertisement or over a link. */
export interface HeardAnnouncement extends Announcement, TrainName {
  readonly phy: Phy;
  /** What the pointer's offset counts from. */
  readonly fromUs: number;
}
