/**
 * The chip's way out to its host. Responses and events share one small queue, which the UART drains at its
 * speed. When the queue is full, scan reports are discarded and other events wait in the stack's memory.
 */
import type { Scheduler, Timer } from '../../../radio/base/clock.ts';
import type { Event, Response } from '../../../stack/bgapi/messages.ts';
import type { SerialLine } from '../core/serial-line.ts';
import { Fifo } from './fifo.ts';

const QUEUE_SLOTS = 42;
const SLOT_BYTES = 30;
/** Far more than a chip has, so that only a host that has really stopped reading loses events. */
const MAX_WAITING_BYTES = 1 << 20;

export interface OutgoingFrame {
  readonly bytes: Buffer;
  /** Absent for the answer to a frame that was no command. */
  readonly message?: Response | Event | undefined;
  /** How long the wire stays silent ahead of it. */
  readonly gapUs?: number;
  /** Set on the later pieces of a frame that was cut up. */
  readonly continues?: boolean;
  readonly onSent?: () => void;
}

function slotsOf({ bytes }: OutgoingFrame): number {
  return Math.ceil(bytes.length / SLOT_BYTES);
}

function isEvent({ message }: OutgoingFrame): boolean {
  return message?.kind === 'event';
}

export class Transmitter {
  /** How many responses have entered the queue, and how many have left it. */
  readonly responses = { queued: 0, sent: 0 };
  readonly #clock: Scheduler;
  readonly #line: SerialLine;
  readonly #byteUs: number;
  readonly #onRoom: () => void;
  readonly #queue = new Fifo<OutgoingFrame>();
  readonly #waiting = new Fifo<OutgoingFrame>();
  readonly #frameSent: Timer;
  #usedSlots = 0;
  #waitingBytes = 0;
  #frameStartUs = 0;
  #stalls = 0;

  constructor(clock: Scheduler, line: SerialLine, byteUs: number, onRoom: () => void) {
    this.#clock = clock;
    this.#line = line;
    this.#byteUs = byteUs;
    this.#onRoom = onRoom;
    this.#frameSent = clock.timer(() => {
      this.#finishFrame();
      this.resume();
    });
  }

  get idle(): boolean {
    return this.#usedSlots === 0;
  }

  /** Whether responses have piled up so far that no more commands should be read. */
  get overwhelmed(): boolean {
    return this.responses.queued - this.responses.sent > QUEUE_SLOTS;
  }

  /** Whether an event would be kept, rather than discarded. */
  hasRoomFor(isScanReport: boolean): boolean {
    return isScanReport ? this.#usedSlots < QUEUE_SLOTS : this.#waitingBytes < MAX_WAITING_BYTES;
  }

  send(frame: OutgoingFrame): void {
    if (isEvent(frame) && (this.#usedSlots >= QUEUE_SLOTS || this.#waiting.first)) {
      this.#waiting.push(frame);
      this.#waitingBytes += frame.bytes.length;
      return;
    }
    if (!isEvent(frame)) this.responses.queued++;
    this.#enqueue(frame);
    this.#transmit();
  }

  /** Goes on after the host has caught up. */
  resume(): void {
    this.#transmit();
    this.#onRoom();
  }

  /** Keeps the wire silent until the returned function is called. */
  stall(): () => void {
    this.#stalls++;
    return () => {
      this.#stalls--;
      this.resume();
    };
  }

  /** What a reset does: the frame on the wire is cut short, and the rest is forgotten. */
  clear(): void {
    if (this.#frameSent.armed && this.#queue.first && this.#clock.nowUs > this.#frameStartUs) {
      const sentBytes = Math.floor((this.#clock.nowUs - this.#frameStartUs) / this.#byteUs);
      this.#line.write(this.#queue.first.bytes.subarray(0, sentBytes));
    }
    this.#frameSent.cancel();
    this.#queue.clear();
    this.#waiting.clear();
    this.#usedSlots = this.#waitingBytes = 0;
    this.responses.sent = this.responses.queued;
  }

  #enqueue(frame: OutgoingFrame): void {
    this.#queue.push(frame);
    this.#usedSlots += slotsOf(frame);
  }

  #transmit(): void {
    for (let frame = this.#queue.first; frame; frame = this.#queue.first) {
      if (this.#frameSent.armed || this.#line.blocked || this.#stalls > 0) return;
      this.#frameStartUs = this.#clock.nowUs + (frame.gapUs ?? 0);
      const endUs = this.#frameStartUs + frame.bytes.length * this.#byteUs;
      if (endUs > this.#clock.nowUs) this.#frameSent.at(endUs);
      else this.#finishFrame();
    }
  }

  #finishFrame(): void {
    const frame = this.#queue.first;
    if (!frame) return;
    this.#queue.shift();
    this.#usedSlots -= slotsOf(frame);
    if (!isEvent(frame)) this.responses.sent++;
    if (frame.bytes.length > 0) this.#line.write(frame.bytes);
    frame.onSent?.();

    for (let next = this.#waiting.first; next && this.#usedSlots < QUEUE_SLOTS; next = this.#waiting.first) {
      this.#waiting.shift();
      this.#waitingBytes -= next.bytes.length;
      this.#enqueue(next);
    }
  }
}
