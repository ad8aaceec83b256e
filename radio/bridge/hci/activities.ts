/**
 * Advertising, scanning and initiating, by the legacy commands. What is wanted may change faster than the
 * controller answers, so one task at a time brings the controller to whatever is wanted by then.
 */
import { ADDRESS_BYTES, addressKey, type Address } from '../../address.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../advertising-data.ts';
import { pack, uint16 } from '../../base/bytes.ts';
import { HciStatus } from '../../hci-status.ts';
import { timingRequestBytes, typedAddressBytes } from '../../hci/parameters.ts';
import {
  advertisingProperties,
  AdvertisingType,
  advertisingType,
  ANY_EVENT_LENGTH,
  SCAN_RESPONSE_REPORT,
} from '../../hci/protocol.ts';
import { SLOT_US } from '../../link.ts';
import type { AdapterEvents, Advertisement, Attempt, Call, Scan } from '../messages.ts';
import type { Command, CommandQueue, Task } from './command-queue.ts';
import type { ConnectionComplete, LegacyReport } from './events.ts';

const [OFF, ON] = [0, 1];
const NO_FILTER = 0;
const NO_PEER = Buffer.alloc(1 + ADDRESS_BYTES);
/** The longest interval of legacy advertising and scanning. The chip's own limits are wider. */
const MAX_SLOTS = 0x4000;
/** The peer has just been heard, so the initiator listens all the time. */
const INITIATING_WINDOW_US = 60_000;
const REMEMBERED_ADVERTISERS = 1024;

function slots(timeUs: number): Buffer {
  return uint16(Math.min(MAX_SLOTS, Math.round(timeUs / SLOT_US)));
}

function paddedData(data: Buffer): Buffer {
  return Buffer.concat([pack(data.length), data], 1 + MAX_LEGACY_DATA_BYTES);
}

interface Wanted {
  advertisement?: Advertisement | undefined;
  scan?: Scan | undefined;
  attempt?: Attempt | undefined;
}

export class Activities {
  readonly #queue: CommandQueue;
  readonly #address: Address;
  readonly #emit: (...event: Call<AdapterEvents>) => void;
  readonly #wanted: Wanted = {};
  #updateQueued = false;
  /** What the controller is doing. */
  #advertising: Advertisement | undefined;
  #scanning: Buffer | undefined;
  #connecting: Attempt | undefined;
  /** The type of each device's last advertisement, which its scan response does not repeat. */
  readonly #types = new Map<string, number>();

  constructor(queue: CommandQueue, address: Address, emit: (...event: Call<AdapterEvents>) => void) {
    this.#queue = queue;
    this.#address = address;
    this.#emit = emit;
  }

  /** Replaces the activities that are given. Undefined stops one. */
  want(activities: Wanted): void {
    Object.assign(this.#wanted, activities);
    if (this.#updateQueued) return;
    this.#updateQueued = true;
    this.#queue.run(this.#update());
  }

  /** The controller has ended an attempt or its advertising by itself. */
  connectionCompleted({ status, endsAdvertising }: ConnectionComplete): void {
    // This status follows a cancellation, perhaps after the next attempt has begun.
    if (status === HciStatus.unknownConnection) return;
    if (endsAdvertising) {
      this.#advertisingStopped(this.#advertising, status !== HciStatus.success);
    } else {
      if (this.#wanted.attempt === this.#connecting) this.#wanted.attempt = undefined;
      this.#connecting = undefined;
    }
  }

  heard({ type: reportType, address, data, rssiDbm }: LegacyReport): void {
    if (!this.#scanning) return;
    const key = addressKey(address);
    const isScanResponse = reportType === SCAN_RESPONSE_REPORT;
    const type = isScanResponse ? (this.#types.get(key) ?? AdvertisingType.scannable) : reportType;
    if (this.#types.size === REMEMBERED_ADVERTISERS) this.#types.clear();
    this.#types.set(key, type);
    // A controller reports only the directed advertising that is meant for it.
    const target = type === AdvertisingType.directed ? this.#address : undefined;
    this.#emit('heard', { address, target, ...advertisingProperties(type), isScanResponse, data, rssiDbm });
  }

  *#update(): Task {
    this.#updateQueued = false;
    yield* this.#updateScan();
    yield* this.#updateAttempt();
    yield* this.#updateAdvertising();
  }

  /** Core Vol 4, Part E, 7.8.10 and 7.8.11. */
  *#updateScan(): Task {
    const { scan } = this.#wanted;
    const wanted =
      scan &&
      pack(Number(scan.active), slots(scan.intervalUs), slots(scan.windowUs), this.#address.type, NO_FILTER);
    if (wanted ? this.#scanning?.equals(wanted) : !this.#scanning) return;
    this.#scanning = undefined;
    // Also before a first scan: a reset leaves that of some virtual controllers running.
    yield ['LE_Set_Scan_Enable', OFF, NO_FILTER];
    if (
      wanted &&
      (yield* this.#succeed(['LE_Set_Scan_Parameters', wanted], ['LE_Set_Scan_Enable', ON, NO_FILTER]))
    )
      this.#scanning = wanted;
  }

  /** 7.8.12 and 7.8.13. */
  *#updateAttempt(): Task {
    if (this.#connecting === this.#wanted.attempt) return;
    if (this.#connecting) yield ['LE_Create_Connection_Cancel'];
    this.#connecting = undefined;
    const { attempt } = this.#wanted;
    if (!attempt) return;
    const window = slots(INITIATING_WINDOW_US);
    const peer = typedAddressBytes(attempt.peer);
    const parameters = pack(
      window,
      window,
      NO_FILTER,
      peer,
      this.#address.type,
      timingRequestBytes(attempt.timing),
      ANY_EVENT_LENGTH,
    );
    if (yield* this.#succeed(['LE_Create_Connection', parameters])) this.#connecting = attempt;
  }

  /** 7.8.5 to 7.8.9. New data alone does not interrupt it. */
  *#updateAdvertising(): Task {
    const { advertisement } = this.#wanted;
    const before = this.#advertising;
    if (before === advertisement) return;
    const wanted = advertisement && this.#advertisingParameters(advertisement);
    const goesOn = before && wanted?.equals(this.#advertisingParameters(before));
    if (before && !goesOn) yield ['LE_Set_Advertising_Enable', OFF];
    this.#advertising = goesOn ? advertisement : undefined;
    if (!wanted) return;
    const content: Command[] = [
      ['LE_Set_Advertising_Data', paddedData(advertisement.data)],
      ['LE_Set_Scan_Response_Data', paddedData(advertisement.scanResponse)],
    ];
    if (goesOn) yield* this.#succeed(...content);
    else if (
      yield* this.#succeed(['LE_Set_Advertising_Parameters', wanted], ...content, [
        'LE_Set_Advertising_Enable',
        ON,
      ])
    )
      this.#advertising = advertisement;
    else this.#advertisingStopped(advertisement, true);
  }

  #advertisingParameters(advertisement: Advertisement): Buffer {
    const interval = slots(advertisement.intervalUs);
    const { directed } = advertisement;
    const type = advertisingType(advertisement, directed);
    const peer = directed ? typedAddressBytes(directed.target) : NO_PEER;
    return pack(interval, interval, type, this.#address.type, peer, advertisement.channelMap, NO_FILTER);
  }

  #advertisingStopped(advertisement: Advertisement | undefined, report: boolean): void {
    this.#advertising = undefined;
    if (!advertisement || this.#wanted.advertisement !== advertisement) return;
    this.#wanted.advertisement = undefined;
    if (report) this.#emit('advertisingEnded');
  }

  /** Stops at the first command that fails. */
  *#succeed(...sequence: Command[]): Task<boolean> {
    for (const command of sequence) {
      if ((yield* this.#queue.expectSuccess(...command)) !== HciStatus.success) return false;
    }
    return true;
  }
}
