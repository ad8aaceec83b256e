/** A packet, and what it passes between: the ports that share its access address. */
import type { Random } from '../../base/random.ts';
import type { Cte } from '../../cte.ts';
import type { Phy } from '../../phy.ts';
import { airtimeUs, PDU_HEADER_BYTES } from './airtime.ts';
import { isAudible, pathLossDb } from './propagation.ts';
import type { AuxiliaryPdu, Station, Transmission } from './transmission.ts';

/** A radio, as far as the air needs to know it. */
export interface AirRadio extends Station {
  readonly noise: Random;
  readonly counters: { transmitted: number; received: number; crcErrors: number };
  /** The latest packet that it received out of a collision. */
  captured: Packet | undefined;
}

/** One activity's hold on the air. port.ts implements it. */
export interface AirPort {
  readonly radio: AirRadio;
  readonly kind: Transmission['kind'];
  readonly accessAddress: number;
  readonly onLink: boolean;
  readonly group: PortGroup;
  readonly txPowerDbm: number;
  /** Whether it can send and receive. */
  readonly live: boolean;
  readonly sleeper: Sleeper | undefined;
}

export interface Receiver {
  /** Whether a packet that has yet to begin could reach it, or disturb one that does. Absent if any could. */
  mayMeet?(packet: Packet): boolean;
  /** Whether it was on the packet's channel and PHY for the whole of the packet. */
  tunedTo(packet: Packet): boolean;
  receive(packet: Packet, rssiDbm: number): void;
  /** A packet that it was tuned to has failed its CRC. */
  corrupted?(): void;
}

/** Something that sets no timers while its future is plain, and works out afterwards what it did meanwhile. */
export interface Sleeper {
  /** Called before anything changes that it may have relied on, whether or not it is asleep. */
  wake(): void;
  /** A monitor has arrived, and wants to see what is sent during the sleep. */
  showToMonitors?(): void;
  /** For an end of a link that could sleep: it attends every so many events. */
  idleStride?(): number | undefined;
  /** Both ends of the link sleep, and meet at every `stride`th event. */
  sleep?(stride: number): void;
}

export type ReplyHandler = (reply: Packet, rssiDbm: number, answered: Packet) => void;

/** A transmission, with what the air needs to carry it. Its sender fills in the rest before sending it. */
export class Packet implements Transmission {
  readonly port: AirPort;
  readonly startUs: number;
  readonly channel: number;
  readonly phy: Phy;
  readonly pdu: Buffer;
  endUs: number;
  txPowerDbm: number;
  clearPdu: Buffer;
  cte: Cte | undefined;
  auxiliary: AuxiliaryPdu | undefined;
  /** Set when the sender stays on the channel to listen for a reply. */
  onReply: ReplyHandler | undefined;
  /** Set on an advertisement whose sender answers only the scanners on its accept list. */
  filtersScans: boolean | undefined;
  /** The packet that this one replies to. Only that one's sender is listening for it. */
  answers: Packet | undefined;
  /** Whether it wins every collision, as the packets that open a link do. */
  winsCollisions = false;
  /** Whether any radio got it. Set as it ends, just after the monitors have seen it. */
  received = false;
  /** The packets that share its channel for some of its time. */
  overlaps: Packet[] | undefined;

  constructor(port: AirPort, startUs: number, channel: number, phy: Phy, pdu: Buffer) {
    this.port = port;
    this.startUs = startUs;
    this.channel = channel;
    this.phy = phy;
    this.pdu = this.clearPdu = pdu;
    this.endUs = startUs + airtimeUs(phy, pdu.length - PDU_HEADER_BYTES);
    this.txPowerDbm = port.txPowerDbm;
  }

  get sender(): Station {
    return this.port.radio;
  }

  get kind(): Transmission['kind'] {
    return this.port.kind;
  }

  get accessAddress(): number {
    return this.port.accessAddress;
  }

  strengthDbmAt(receiver: Station): number {
    return this.txPowerDbm - pathLossDb(this.sender.position, receiver.position);
  }

  /** Appends a Constant Tone Extension. */
  extend(cte: Cte): void {
    this.cte = cte;
    this.endUs += cte.lengthUs;
  }
}

/** The ports that use one access address. A packet costs work only for those that listen in its group. */
export class PortGroup {
  readonly ports = new Set<AirPort>();
  /** Replaced rather than changed, since a reception may add or remove a listener. */
  listeners: readonly { readonly port: AirPort; readonly receiver: Receiver }[] = [];

  /** Of a link: what seeds its CRCs, and when its latest event began. */
  crcInit = 0;
  eventStartUs = 0;

  listen(port: AirPort, receiver: Receiver): void {
    this.wake();
    this.listeners = [...this.listeners, { port, receiver }];
  }

  remove(port: AirPort): void {
    this.ports.delete(port);
    this.listeners = this.listeners.filter((listener) => listener.port !== port);
  }

  /** Whether any listener is near enough to hear `sender` on some PHY. */
  reaches({ radio, txPowerDbm }: AirPort): boolean {
    return this.listeners.some(({ port }) =>
      isAudible(txPowerDbm - pathLossDb(radio.position, port.radio.position)),
    );
  }

  mayMeet(packet: Packet): boolean {
    return this.listeners.some(({ receiver }) => receiver.mayMeet?.(packet) ?? true);
  }

  wake(): void {
    for (const port of this.ports) port.sleeper?.wake();
  }

  /** Puts a link to sleep if both of its ends would only go on exchanging empty packets. */
  sleepIfIdle(): void {
    if (this.listeners.length !== 2) return;
    let stride = 1;
    for (const { port } of this.listeners)
      stride = Math.max(stride, port.sleeper?.idleStride?.() ?? Infinity);
    if (stride === Infinity) return;
    for (const { port } of this.listeners) port.sleeper?.sleep?.(stride);
  }
}
