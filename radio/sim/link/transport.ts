/**
 * Acknowledgement and retransmission (Core Vol 6, Part B, 4.5.9). Each end has one PDU in flight, which it
 * repeats until the peer's NESN differs from its SN; an empty PDU stands in when there is nothing to say.
 */
import { pack } from '../../base/bytes.ts';
import { MS } from '../../base/clock.ts';
import { MIN_OCTETS } from '../../link.ts';
import { isUncoded, type Phy } from '../../phy.ts';
import { airtimeUs, payloadBytesWithin, PDU_HEADER_BYTES, T_IFS_US } from '../air/airtime.ts';
import { Packet } from '../air/packet.ts';
import type { Cipher } from './cipher.ts';
import { CP, Llid, LLID_MASK, MD, MIC_BYTES, NESN, SN } from './data-pdu.ts';
import type { LinkState } from './link-state.ts';
import type { Outbox, Outgoing } from './outbox.ts';

/** The end of each connection interval, which no exchange reaches into. */
export const UNUSED_TAIL_US = MS;

const EMPTY: Outgoing = { pdu: pack(Llid.continuation, 0), cte: undefined, acknowledged: undefined };
/** By the bits of its header, so that sending one allocates nothing. */
const EMPTY_PDUS = Array.from({ length: CP }, (_, bits) => pack(Llid.continuation | bits, 0));
const FLOW_BITS = NESN | SN | MD;

/** A PDU is changed in place only while the air has not yet seen it. */
function withBits(pdu: Buffer, bits: number, seen: boolean): Buffer {
  const result = seen ? Buffer.from(pdu) : pdu;
  result[0] = (pdu.readUInt8(0) & ~FLOW_BITS) | bits;
  return result;
}

/** On the Coded PHY, fragments shrink until one in each direction fits in an interval (4.5.10). */
function maxBytes(phy: Phy, octets: number, timeUs: number, intervalUs: number): number {
  const shareUs = (intervalUs - UNUSED_TAIL_US) / 2 - T_IFS_US;
  return Math.max(
    MIN_OCTETS,
    Math.min(octets, payloadBytesWithin(phy, Math.min(timeUs, shareUs)) - MIC_BYTES),
  );
}

export class Transport {
  /** Encrypts each PDU that is first sent from now on. */
  cipher: Cipher | undefined;
  readonly #state: LinkState;
  readonly #outbox: Outbox;
  readonly #deliver: (packet: Packet) => void;
  /** This end's SN and NESN, in their places in the header. */
  #sequenceBits = 0;
  #inFlight: Outgoing | undefined;
  #encryptedInFlight: Buffer | undefined;

  /** `deliver` gets each packet that is neither empty nor a repeat. */
  constructor(state: LinkState, outbox: Outbox, deliver: (packet: Packet) => void) {
    this.#state = state;
    this.#outbox = outbox;
    this.#deliver = deliver;
  }

  /** Whether the peer has acknowledged everything but empty PDUs. */
  get isIdle(): boolean {
    return this.#outbox.isEmpty && (this.#inFlight ?? EMPTY) === EMPTY;
  }

  /** Whether the next packet would be worth sending for its own sake. */
  get hasMore(): boolean {
    return (this.#inFlight ?? EMPTY) !== EMPTY || this.#outbox.nextBytes(MIN_OCTETS) > 0;
  }

  /** The longest that the next exchange can take, both gaps included. */
  exchangeUs(peerHasMore: boolean): number {
    const { phy, peerPhy, lengths, timing } = this.#state;
    const bytes = this.#inFlight
      ? this.#inFlight.pdu.length - PDU_HEADER_BYTES
      : this.#outbox.nextBytes(this.#maxTxBytes());
    const peerBytes = peerHasMore
      ? maxBytes(peerPhy, lengths.rxOctets, lengths.rxTimeUs, timing.intervalUs)
      : 0;
    return this.#airtimeUs(phy, bytes) + this.#airtimeUs(peerPhy, peerBytes) + 2 * T_IFS_US;
  }

  /** For a central that slept through events which the peripheral did not attend. */
  assumeEmptyInFlight(): void {
    this.#inFlight = EMPTY;
  }

  /** A new PDU waits for a later turn unless it takes `roomUs` at most. */
  nextPacket(startUs: number, channel: number, roomUs: number): Packet {
    const { port, phy } = this.#state;
    const repeated = this.#inFlight !== undefined;
    const outgoing = (this.#inFlight ??= this.#takeNext(roomUs));
    const bits = this.#sequenceBits | (this.#outbox.nextBytes(MIN_OCTETS) > 0 ? MD : 0);
    const empty = outgoing === EMPTY ? EMPTY_PDUS[bits] : undefined;
    const clearPdu = empty ?? withBits(outgoing.pdu, bits, repeated);
    const pdu = this.#encryptedInFlight ? withBits(this.#encryptedInFlight, bits, repeated) : clearPdu;
    const packet = new Packet(port, startUs, channel, phy, pdu);
    packet.clearPdu = clearPdu;
    if (outgoing.cte && isUncoded(phy)) packet.extend(outgoing.cte);
    return packet;
  }

  /** Takes in a well-formed packet. Returns whether it acknowledged the PDU in flight. */
  receive(packet: Packet): boolean {
    const header = packet.pdu.readUInt8(0);
    const inFlight = this.#inFlight;
    const acknowledges = inFlight !== undefined && !(header & NESN) !== !(this.#sequenceBits & SN);
    if (acknowledges) {
      this.#sequenceBits ^= SN;
      this.#inFlight = this.#encryptedInFlight = undefined;
      inFlight.acknowledged?.();
    }
    if (!(header & SN) === !(this.#sequenceBits & NESN) && this.#hasRoomFor(packet)) {
      this.#sequenceBits ^= NESN;
      if (packet.pdu[1] !== 0) this.#deliver(packet);
    }
    return acknowledges;
  }

  /** Flow control (4.5.9.1). Empty and control PDUs need no buffer. */
  #hasRoomFor({ pdu }: Packet): boolean {
    const { acceptsData } = this.#state.port.radio.settings;
    return acceptsData || pdu[1] === 0 || (pdu.readUInt8(0) & LLID_MASK) === Llid.control;
  }

  #takeNext(roomUs: number): Outgoing {
    if (this.#outbox.isEmpty) return EMPTY;
    const limit = this.#maxTxBytes();
    if (this.#airtimeUs(this.#state.phy, this.#outbox.nextBytes(limit)) > roomUs) return EMPTY;
    const outgoing = this.#outbox.take(limit);
    this.#encryptedInFlight = outgoing && this.cipher?.encrypt(outgoing.pdu);
    return outgoing ?? EMPTY;
  }

  #maxTxBytes(): number {
    const { phy, lengths, timing, mayBecomeCoded, comingIntervalUs } = this.#state;
    const intervalUs = Math.min(timing.intervalUs, comingIntervalUs);
    const bytes = maxBytes(phy, lengths.txOctets, lengths.txTimeUs, intervalUs);
    return mayBecomeCoded ? maxBytes('coded-s8', bytes, lengths.txTimeUs, intervalUs) : bytes;
  }

  #airtimeUs(phy: Phy, bytes: number): number {
    return airtimeUs(phy, bytes > 0 && this.cipher ? bytes + MIC_BYTES : bytes);
  }
}
