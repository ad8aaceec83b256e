import type { Scope } from '../clock.ts';
import type { Transmission } from './air.ts';
import { T_IFS_US } from './airtime.ts';
import type { Circuit } from './circuit.ts';
import { Packet } from './packet.ts';
import type { Transceiver } from './transceiver.ts';

export interface Receiver {
  /** Whether a packet that has yet to begin could reach it, or disturb one that does. Absent if any could. */
  mayMeet?(packet: Packet): boolean;
  /** Whether it was on the packet's channel and PHY for the whole of the packet. */
  tunedTo(packet: Packet): boolean;
  receive(packet: Packet, rssiDbm: number): void;
}

/** Something that sets no timers while its future is plain, and works out afterwards what it did meanwhile. */
export interface Sleeper {
  /** Called before anything changes that it may have relied on, whether or not it is asleep. */
  wake(): void;
  /** A monitor has arrived, and wants to see what is sent during the sleep. */
  narrate?(): void;
  /** For an end of a link that could sleep: it attends every so many events. */
  idleStride?(): number | undefined;
  /** Both ends of the link sleep, and meet at every `stride`th event. */
  sleep?(stride: number): void;
}

/** One activity's use of a radio, on one access address. Closing it ends its timers and its packets. */
export class Port {
  readonly radio: Transceiver;
  readonly kind: Transmission['kind'];
  readonly accessAddress: number;
  readonly onLink: boolean;
  readonly clock: Scope;
  readonly circuit: Circuit;
  sleeper: Sleeper | undefined;
  /** Absent where the radio's setting applies. */
  readonly #txPowerDbm: number | undefined;
  #closed = false;

  constructor(radio: Transceiver, kind: Transmission['kind'], accessAddress: number, txPowerDbm?: number) {
    this.radio = radio;
    this.kind = kind;
    this.accessAddress = accessAddress;
    this.#txPowerDbm = txPowerDbm;
    this.onLink = kind === 'central' || kind === 'peripheral';
    this.clock = radio.air.clock.scope();
    this.circuit = radio.air.join(this);
    radio.ports.add(this);
  }

  get txPowerDbm(): number {
    return this.#txPowerDbm ?? this.radio.settings.txPowerDbm;
  }

  get listening(): boolean {
    return this.circuit.listeners.some(({ port }) => port === this);
  }

  get closed(): boolean {
    return this.#closed;
  }

  /** Whether it can send and receive. */
  get live(): boolean {
    return !this.#closed && !this.radio.settings.halted;
  }

  listen(receiver: Receiver): void {
    this.circuit.listen(this, receiver);
  }

  send(packet: Packet): void {
    this.radio.air.send(packet);
  }

  /** Makes, but does not send, the packet that follows `request` on its channel. */
  replyTo(request: Packet, pdu: Buffer): Packet {
    const reply = new Packet(this, request.endUs + T_IFS_US, request.channel, request.phy, pdu);
    reply.answers = request;
    return reply;
  }

  /** The two ends of a link wake together. */
  wake(): void {
    if (this.onLink) this.circuit.wake();
    else this.sleeper?.wake();
  }

  close(): void {
    if (this.#closed) return;
    this.wake();
    this.#closed = true;
    this.clock.close();
    this.radio.ports.delete(this);
    this.radio.air.leave(this);
  }
}
