/** When and where the packets of a periodic train are, as both its sender and its followers work it out. */
import type { Phy } from '../../phy.ts';
import type { Announcement } from '../advertising/announcement.ts';
import type { Slot } from '../advertising/chain.ts';
import type { ResponseTiming, TrainPointer } from '../advertising/extended-pdu.ts';
import { Hopping } from '../air/channels.ts';

/** `event` does not wrap; the air carries its low 16 bits. A train without responses has only subevent 0. */
export interface Subevent {
  readonly event: number;
  readonly subevent: number;
}

export class Schedule {
  readonly phy: Phy;
  readonly intervalUs: number;
  readonly accessAddress: number;
  readonly responses: ResponseTiming | undefined;
  /** The time from one subevent to the next within an event. */
  readonly subeventUs: number;
  readonly #pointer: TrainPointer;
  readonly #hopping: Hopping;
  /** When event 0 began, or would have. */
  #originUs: number;

  /** The pointer's offset counts from `fromUs`. */
  constructor({ train, responses }: Announcement, phy: Phy, fromUs: number) {
    this.phy = phy;
    this.intervalUs = train.intervalUs;
    this.accessAddress = train.accessAddress;
    this.responses = responses;
    this.subeventUs = responses && responses.subevents > 1 ? responses.subeventIntervalUs : train.intervalUs;
    this.#pointer = train;
    this.#hopping = new Hopping(train.accessAddress, train.channelMap);
    this.#originUs = fromUs + train.offsetUs - train.eventCounter * train.intervalUs;
  }

  /** Where a subevent begins (Core Vol 6, Part B, 4.4.2.1 and 4.5.8.3). */
  slot({ event, subevent }: Subevent): Slot {
    return {
      startUs: this.#originUs + event * this.intervalUs + subevent * this.subeventUs,
      channel: this.#hopping.channel(event ^ subevent),
      phy: this.phy,
    };
  }

  /** A response slot is on the channel of its subevent. */
  responseSlot(subevent: Subevent, index: number, { slotDelayUs, slotSpacingUs }: ResponseTiming): Slot {
    const slot = this.slot(subevent);
    return { ...slot, startUs: slot.startUs + slotDelayUs + index * slotSpacingUs };
  }

  /** The subevent that this time falls in. In the pause after an event's last, its number is one that does not exist. */
  at(timeUs: number): Subevent {
    const event = Math.floor((timeUs - this.#originUs) / this.intervalUs);
    return {
      event,
      subevent: Math.floor((timeUs - this.#originUs - event * this.intervalUs) / this.subeventUs),
    };
  }

  /** Corrects the rounding of the pointer, from a packet that was heard. */
  align(subevent: Subevent, startUs: number): void {
    this.#originUs += startUs - this.slot(subevent).startUs;
  }

  /** The first event that begins at `timeUs` or later. */
  firstEventFrom(timeUs: number): number {
    return Math.max(this.#pointer.eventCounter, Math.ceil((timeUs - this.#originUs) / this.intervalUs));
  }

  announce(event: number, fromUs: number): Announcement {
    const offsetUs = this.#originUs + event * this.intervalUs - fromUs;
    return { train: { ...this.#pointer, offsetUs, eventCounter: event }, responses: this.responses };
  }
}
