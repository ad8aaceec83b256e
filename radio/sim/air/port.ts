import type { Address } from '../../address.ts';
import type { Scope } from '../../base/clock.ts';
import { T_IFS_US } from './airtime.ts';
import { Packet, type AirPort, type PortGroup, type Receiver, type Sleeper } from './packet.ts';
import type { Transceiver } from './transceiver.ts';
import type { Transmission } from './transmission.ts';

/** One activity's use of a radio, on one access address. Closing it ends its timers and its packets. */
export class Port implements AirPort {
  readonly radio: Transceiver;
  readonly kind: Transmission['kind'];
  readonly accessAddress: number;
  readonly onLink: boolean;
  readonly clock: Scope;
  readonly group: PortGroup;
  sleeper: Sleeper | undefined;
  /** On a link, the other end. */
  peer: Address | undefined;
  /** Absent where the radio's setting applies. */
  #txPowerDbm: number | undefined;
  #closed = false;

  constructor(radio: Transceiver, kind: Transmission['kind'], accessAddress: number, txPowerDbm?: number) {
    this.radio = radio;
    this.kind = kind;
    this.accessAddress = accessAddress;
    this.#txPowerDbm = txPowerDbm;
    this.onLink = kind === 'central' || kind === 'peripheral';
    this.clock = radio.air.clock.scope();
    this.group = radio.air.join(this);
    radio.ports.add(this);
  }

  get txPowerDbm(): number {
    return this.#txPowerDbm ?? this.radio.settings.txPowerDbm;
  }

  set txPowerDbm(powerDbm: number) {
    this.wake();
    this.#txPowerDbm = powerDbm;
  }

  get listening(): boolean {
    return this.group.listeners.some(({ port }) => port === this);
  }

  get closed(): boolean {
    return this.#closed;
  }

  get live(): boolean {
    return !this.#closed && !this.radio.settings.halted;
  }

  listen(receiver: Receiver): void {
    this.group.listen(this, receiver);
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
    if (this.onLink) this.group.wake();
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
