import type { Cte } from '../cte.ts';
import type { Phy } from '../phy.ts';
import type { AuxiliaryPdu, Station, Transmission } from './air.ts';
import { airtimeUs, PDU_HEADER_BYTES } from './airtime.ts';
import type { Port } from './port.ts';
import { pathLossDb } from './propagation.ts';

export type ReplyHandler = (reply: Packet, rssiDbm: number, answered: Packet) => void;

/** A transmission, with what the air needs to carry it. Its sender fills in the rest before sending it. */
export class Packet implements Transmission {
  readonly port: Port;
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
  /** The packet that this one replies to. Only that one's sender is listening for it. */
  answers: Packet | undefined;
  /** Whether it wins every collision, as the packets that open a link do. */
  prevails = false;
  /** The packets that share its channel for some of its time. */
  overlaps: Packet[] | undefined;

  constructor(port: Port, startUs: number, channel: number, phy: Phy, pdu: Buffer) {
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
