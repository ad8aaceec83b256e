/** The part of the `Radio` that sends and follows periodic trains. The rules at the top of radio.ts hold here too. */
import type { Address, Target } from './address.ts';
import type { ReceivedData } from './advertising-data.ts';
import type { CteType, PeriodicCte } from './cte.ts';
import type { Link, LinkListener, TimingRequest } from './link.ts';
import type { Phy } from './phy.ts';

/** Thrown for what does not fit a train's timing, before anything has changed. Its message says why. */
export class TimingError extends Error {
  readonly kind: 'too-long' | 'too-late';

  constructor(kind: TimingError['kind'], why: string) {
    super(why);
    this.kind = kind;
  }
}

// Sending

export interface TrainParameters {
  readonly intervalUs: number;
  readonly phy: Phy;
  readonly txPowerDbm: number;
  readonly includeTxPower: boolean;
}

/** The name under which scanners find a train. */
export interface TrainName {
  readonly address: Address;
  readonly sid: number;
}

export interface Train {
  /** Tells the peer on a link where to find the train. False if the link has too much to send already. */
  transfer(link: Link, serviceData: number, name: TrainName): boolean;
  stop(): void;
}

export interface PeriodicContent {
  readonly data: Buffer;
  readonly cte?: PeriodicCte | undefined;
}

export interface PeriodicParameters extends TrainParameters, PeriodicContent {}

/** `eventCounter` is the low 16 bits. An event is not sent during a halt, or when Wi-Fi holds the medium. */
export type TrainWatcher = (eventCounter: number, sent: boolean) => void;

export interface PeriodicTrain extends Train {
  update(content: Partial<PeriodicContent>): void;
  /** Tells `watcher` of each event from now on, or with undefined no longer. */
  watch(watcher: TrainWatcher | undefined): void;
}

// Periodic advertising with responses (PAwR)

export const SLOT_SPACING_UNIT_US = 125;

/** How each event of a train is divided. */
export interface SubeventLayout {
  readonly subevents: number;
  readonly subeventIntervalUs: number;
  /** From the start of a subevent to its first response slot. */
  readonly slotDelayUs: number;
  readonly slotSpacingUs: number;
}

/** How many response slots end before the next subevent begins. A lone subevent has the whole interval. */
export function slotsPerSubevent(layout: SubeventLayout, intervalUs: number): number {
  const subeventUs = layout.subevents > 1 ? layout.subeventIntervalUs : intervalUs;
  return Math.max(0, Math.floor((subeventUs - layout.slotDelayUs) / layout.slotSpacingUs));
}

export interface PawrParameters extends TrainParameters, SubeventLayout {}

export interface SubeventData {
  readonly data: Buffer;
  /** The response slots in which to listen. */
  readonly firstSlot: number;
  readonly slots: number;
}

export interface PawrInvitation {
  readonly subevent: number;
  readonly address: Address;
  readonly peer: Address;
  readonly timing: TimingRequest;
  connected(link: Link): LinkListener;
  unanswered(): void;
}

export interface PawrTrain extends Train {
  /** Queues data for one turn of a subevent. False if too much waits for that subevent already. */
  queue(subevent: number, data: SubeventData): boolean;
  /** Sends one connection request in place of a subevent's data. Returns what withdraws it. */
  invite(invitation: PawrInvitation): () => void;
}

export interface PawrListener {
  dataWanted(firstSubevent: number, subevents: number): void;
  /** Data that was queued has been dropped unsent. */
  notSent(subevent: number): void;
  /** Called for each slot that was listened in; `received` is absent if nothing came. */
  slotEnded(subevent: number, slot: number, received: ReceivedData | undefined): void;
}

// Following

export interface SyncTiming {
  readonly skip: number;
  readonly timeoutUs: number;
}

export interface SyncParameters extends Target, SyncTiming {
  readonly sid: number;
}

export interface SyncInfo extends TrainName {
  readonly phy: Phy;
  readonly intervalUs: number;
  readonly clockAccuracyPpm: number;
  /** Present for a train with responses. */
  readonly layout: SubeventLayout | undefined;
}

export interface SubeventTime {
  /** The low 16 bits. */
  readonly eventCounter: number;
  readonly subevent: number;
}

export interface SyncListener {
  /** `cteType` is that of the first packet. */
  established(info: SyncInfo, cteType: CteType | undefined): void;
  received(report: ReceivedData): void;
  /** Takes the place of `received` on a train with responses; `report` is absent if the packet was missed. */
  subeventEnded?(time: SubeventTime, report: ReceivedData | undefined): void;
  /** The advertiser asks the device at `target` to connect. To accept, return what takes the link. */
  invited?(advertiser: Address, target: Address): ((link: Link) => LinkListener) | undefined;
  /** The train was lost, or was found but never heard. `reason` is an HCI status. */
  lost(reason: number): void;
}

export interface SlotResponse {
  /** The packet that is answered. */
  readonly request: SubeventTime;
  /** One that comes before the request's is that of the next event. */
  readonly subevent: number;
  readonly slot: number;
  readonly data: Buffer;
}

/** Only `retime` and `stop` have an effect before the sync is established. */
export interface Sync {
  retime(timing: SyncTiming): void;
  transfer(link: Link, serviceData: number): boolean;
  /** On a train with responses. It listens to subevent 0 at first. */
  listenTo(subevents: readonly number[]): void;
  respond(response: SlotResponse): void;
  stop(): void;
}

/** A train that a peer has told of. */
export interface SyncTransfer {
  readonly info: SyncInfo;
  readonly serviceData: number;
  follow(timing: SyncTiming, listener: SyncListener): Sync;
}
