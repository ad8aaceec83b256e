/**
 * What one end of a link has yet to send: control PDUs first, then L2CAP packets in fragments.
 *
 * Whatever is queued waits for the next connection event, as a reply does on a chip. The exception is data
 * queued behind data that is already due, so that a stream can keep an event going.
 */
import { pack } from '../../base/bytes.ts';
import { cteInfo, type Cte } from '../../cte.ts';
import { L2CAP_HEADER_BYTES } from '../../link.ts';
import { PDU_HEADER_BYTES } from '../air/airtime.ts';
import { MAX_CONTROL_BYTES } from './control-pdu.ts';
import { CP, Llid } from './data-pdu.ts';
import type { LinkState } from './link-state.ts';

export interface ControlMessage {
  /** Called as the PDU is first sent, which is when an instant must be chosen. */
  readonly payload: () => Buffer;
  /** Whether it may go while the link is paused for encryption. */
  readonly duringPause?: boolean;
  /** Whether it lets the L2CAP packet at the head of the queue go first. */
  readonly yields?: boolean;
  readonly cte?: Cte;
  readonly acknowledged?: () => void;
}

/** A PDU in clear, whose header still lacks the sequence and More Data bits. */
export interface Outgoing {
  readonly pdu: Buffer;
  readonly cte: Cte | undefined;
  readonly acknowledged: (() => void) | undefined;
}

interface Frame {
  readonly channel: number;
  readonly payload: Buffer;
  readonly dueEvent: number;
  next: Frame | undefined;
}

interface QueuedControl {
  readonly message: ControlMessage;
  readonly dueEvent: number;
  readonly behind?: Frame | undefined;
}

export class Outbox {
  /** While true, only the encryption procedure and termination may send. */
  paused = false;
  readonly #state: LinkState;
  readonly #controls: QueuedControl[] = [];
  #first: Frame | undefined;
  #last: Frame | undefined;
  /** How much of the first frame's payload has gone; undefined until its header has. */
  #offset: number | undefined;
  #queuedBytes = 0;
  /** The size of the frame whose last fragment awaits acknowledgement. */
  #finishingBytes = 0;

  constructor(state: LinkState) {
    this.#state = state;
  }

  get queuedBytes(): number {
    return this.#queuedBytes;
  }

  get queuedControls(): number {
    return this.#controls.length;
  }

  get hasData(): boolean {
    return this.#first !== undefined;
  }

  get isEmpty(): boolean {
    return !this.#first && this.#controls.length === 0;
  }

  addData(channel: number, payload: Buffer): void {
    this.#state.port.wake();
    const dueEvent = this.#last?.dueEvent ?? this.#state.eventCounter + 1;
    const frame = { channel, payload, dueEvent, next: undefined };
    if (this.#last) this.#last.next = frame;
    else this.#first = frame;
    this.#last = frame;
    this.#queuedBytes += L2CAP_HEADER_BYTES + payload.length;
  }

  addControl(message: ControlMessage): void {
    this.#state.port.wake();
    const behind = message.yields ? this.#first : undefined;
    this.#controls.push({ message, dueEvent: this.#state.eventCounter + 1, behind });
  }

  /** Puts a message ahead of all others, to go in this very event. */
  addUrgent(message: ControlMessage): void {
    this.#controls.unshift({ message, dueEvent: this.#state.eventCounter });
  }

  /** The most that the next payload can take; 0 if nothing is due. */
  nextBytes(maxBytes: number): number {
    if (this.#dueControl() >= 0) return MAX_CONTROL_BYTES;
    const frame = this.#dueFrame();
    return frame ? Math.min(maxBytes, frame.payload.length - (this.#offset ?? -L2CAP_HEADER_BYTES)) : 0;
  }

  take(maxBytes: number): Outgoing | undefined {
    const index = this.#dueControl();
    const control = index < 0 ? undefined : this.#controls.splice(index, 1)[0];
    if (control) return controlPdu(control.message);
    const frame = this.#dueFrame();
    return frame && this.#fragment(frame, this.nextBytes(maxBytes));
  }

  #dueControl(): number {
    if (this.#controls.length === 0) return -1;
    return this.#controls.findIndex(
      ({ message, dueEvent, behind }) =>
        dueEvent <= this.#state.eventCounter &&
        (!this.paused || message.duringPause) &&
        (!behind || behind !== this.#first),
    );
  }

  #dueFrame(): Frame | undefined {
    const frame = this.#first;
    return frame && !this.paused && frame.dueEvent <= this.#state.eventCounter ? frame : undefined;
  }

  #fragment({ channel, payload, next }: Frame, bytes: number): Outgoing {
    const pdu = Buffer.allocUnsafe(PDU_HEADER_BYTES + bytes);
    pdu[0] = this.#offset === undefined ? Llid.start : Llid.continuation;
    pdu[1] = bytes;
    let position = PDU_HEADER_BYTES;
    if (this.#offset === undefined) {
      position = pdu.writeUInt16LE(channel, pdu.writeUInt16LE(payload.length, position));
      this.#offset = 0;
    }
    this.#offset += payload.copy(pdu, position, this.#offset);
    if (this.#offset < payload.length) return { pdu, cte: undefined, acknowledged: undefined };

    this.#offset = undefined;
    this.#first = next;
    if (!next) this.#last = undefined;
    this.#finishingBytes = L2CAP_HEADER_BYTES + payload.length;
    return { pdu, cte: undefined, acknowledged: this.#frameAcknowledged };
  }

  readonly #frameAcknowledged = (): void => {
    this.#queuedBytes -= this.#finishingBytes;
    this.#state.listener?.sent();
  };
}

function controlPdu({ payload, cte, acknowledged }: ControlMessage): Outgoing {
  const bytes = payload();
  const pdu = cte
    ? pack(Llid.control | CP, bytes.length, cteInfo(cte), bytes)
    : pack(Llid.control, bytes.length, bytes);
  return { pdu, cte, acknowledged };
}
