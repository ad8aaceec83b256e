/**
 * The chip's way out to its host. Responses and events share one small queue, which the UART drains at its
 * speed. When the queue is full, events wait in the stack's memory, and scan reports are the first to be discarded.
 */
import type { Scheduler, Timer } from '../../../radio/base/clock.ts';
import type { Framing } from '../../../stack/bgapi/dialect.ts';
import { HEADER_BYTES, MAX_PAYLOAD_BYTES } from '../../../stack/bgapi/frame.ts';
import type { Event, Response } from '../../../stack/bgapi/messages.ts';
import { Fifo } from './fifo.ts';

const MAX_UNSENT_RESPONSES = 42;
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

interface Wire {
  readonly byteUs: number;
  /** Whether flow control holds the chip back. */
  isBlocked(): boolean;
  write(bytes: Buffer): void;
}

interface TransmitterListener {
  /** Frames may have gone out. */
  onRoom(): void;
  /** The backlog has become too large to take more data from the links, or small enough again. */
  onCongestion(congested: boolean): void;
}

export class Transmitter {
  /** How many of each have been handed over, and how many have gone out. */
  readonly responses = { queued: 0, sent: 0 };
  readonly events = { queued: 0, sent: 0 };
  readonly #clock: Scheduler;
  readonly #framing: Framing;
  readonly #wire: Wire;
  readonly #listener: TransmitterListener;
  readonly #queue = new Fifo<OutgoingFrame>();
  readonly #waiting = new Fifo<OutgoingFrame>();
  readonly #watchers = new Fifo<{ readonly eventCount: number; readonly onSent: () => void }>();
  readonly #frameSent: Timer;
  #usedSlots = 0;
  #waitingBytes = 0;
  #congested = false;
  #frameStartUs = 0;
  #stalls = 0;

  constructor(clock: Scheduler, framing: Framing, wire: Wire, listener: TransmitterListener) {
    this.#clock = clock;
    this.#framing = framing;
    this.#wire = wire;
    this.#listener = listener;
    this.#frameSent = clock.timer(() => {
      this.#finishFrame();
      this.resume();
    });
  }

  get idle(): boolean {
    return this.#usedSlots === 0;
  }

  /** Whether responses have piled up so far that no more commands should be read. */
  get responsesBackedUp(): boolean {
    return this.responses.queued - this.responses.sent > MAX_UNSENT_RESPONSES;
  }

  /** Whether an event would be kept, rather than discarded. */
  hasRoomFor(isScanReport: boolean): boolean {
    const { queueSlots, backlogBytes } = this.#framing;
    if (!isScanReport) return this.#waitingBytes < MAX_WAITING_BYTES;
    return this.#usedSlots < queueSlots || this.#waitingBytes < backlogBytes;
  }

  send(frame: OutgoingFrame): void {
    (isEvent(frame) ? this.events : this.responses).queued++;
    if (isEvent(frame) && (this.#usedSlots >= this.#framing.queueSlots || this.#waiting.first)) {
      this.#waiting.push(frame);
      this.#setWaitingBytes(this.#waitingBytes + frame.bytes.length);
      return;
    }

    this.#enqueue(frame);
    this.#transmit();
  }

  /** Calls back when the next event to be handed over has gone out. A reset cancels that. */
  watchNextEvent(onSent: () => void): void {
    this.#watchers.push({ eventCount: this.events.queued + 1, onSent });
  }

  /** Goes on after the host has caught up. */
  resume(): void {
    this.#transmit();
    this.#listener.onRoom();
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
      const sentBytes = Math.floor((this.#clock.nowUs - this.#frameStartUs) / this.#wire.byteUs);
      this.#wire.write(this.#queue.first.bytes.subarray(0, sentBytes));
    }
    this.#frameSent.cancel();
    this.#queue.clear();
    this.#waiting.clear();
    this.#watchers.clear();
    this.#usedSlots = 0;
    this.#setWaitingBytes(0);
    this.responses.sent = this.responses.queued;
    this.events.sent = this.events.queued;
  }

  /** Scan reports overshoot the backlog by one frame at most, so they alone never hold up a link. */
  #setWaitingBytes(bytes: number): void {
    const { pausesLinks, backlogBytes } = this.#framing;
    this.#waitingBytes = bytes;
    const congested = pausesLinks && bytes >= backlogBytes + HEADER_BYTES + MAX_PAYLOAD_BYTES;
    if (congested === this.#congested) return;
    this.#congested = congested;
    this.#listener.onCongestion(congested);
  }

  #enqueue(frame: OutgoingFrame): void {
    this.#queue.push(frame);
    this.#usedSlots += slotsOf(frame);
  }

  #transmit(): void {
    for (let frame = this.#queue.first; frame; frame = this.#queue.first) {
      if (this.#frameSent.armed || this.#wire.isBlocked() || this.#stalls > 0) return;
      this.#frameStartUs = this.#clock.nowUs + (frame.gapUs ?? 0);
      const endUs = this.#frameStartUs + frame.bytes.length * this.#wire.byteUs;
      if (endUs > this.#clock.nowUs) this.#frameSent.at(endUs);
      else this.#finishFrame();
    }
  }

  #finishFrame(): void {
    const frame = this.#queue.first;
    if (!frame) return;
    this.#queue.shift();
    this.#usedSlots -= slotsOf(frame);
    (isEvent(frame) ? this.events : this.responses).sent++;
    if (frame.bytes.length > 0) this.#wire.write(frame.bytes);
    while (this.#watchers.first && this.#watchers.first.eventCount <= this.events.sent) {
      this.#watchers.first.onSent();
      this.#watchers.shift();
    }
    frame.onSent?.();

    for (
      let next = this.#waiting.first;
      next && this.#usedSlots < this.#framing.queueSlots;
      next = this.#waiting.first
    ) {
      this.#waiting.shift();
      this.#setWaitingBytes(this.#waitingBytes - next.bytes.length);
      this.#enqueue(next);
    }
  }
}
