/** Data that spans several packets, each pointing to the next (Core Vol 6, Part B, 4.4.2.2). */
import { MAX_EXTENDED_DATA_BYTES, type ReceivedData } from '../../advertising-data.ts';
import { NO_BYTES } from '../../base/bytes.ts';
import type { Timer } from '../../base/clock.ts';
import { DATA_CHANNELS } from '../../channel-map.ts';
import { MAX_CTE_US, type ReceivedCte } from '../../cte.ts';
import { PhyBit, type Phy } from '../../phy.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES, PDU_HEADER_BYTES } from '../air/airtime.ts';
import { sampleTone } from '../air/antenna-array.ts';
import { Packet } from '../air/packet.ts';
import type { Port } from '../air/port.ts';
import type { AuxiliaryPdu } from '../air/transmission.ts';
import {
  AdvMode,
  decodeExtended,
  encodeExtended,
  OFFSET_SLACK_US,
  type AuxPointer,
  type ExtendedPdu,
} from './extended-pdu.ts';

/** The least gap between a packet and the one that it points to. */
export const T_MAFS_US = 300;
const CHAIN_HOP = 7;

export interface Slot {
  readonly startUs: number;
  readonly channel: number;
  readonly phy: Phy;
}

function roomBeside(fields: ExtendedPdu): number {
  return PDU_HEADER_BYTES + MAX_PAYLOAD_BYTES - encodeExtended(fields).length;
}

/** One packet on a secondary channel, with the tone that its header announces. */
export function auxiliaryPacket(port: Port, name: AuxiliaryPdu, slot: Slot, fields: ExtendedPdu): Packet {
  const packet = new Packet(port, slot.startUs, slot.channel, slot.phy, encodeExtended(fields));
  packet.auxiliary = name;
  if (fields.cte) packet.extend(fields.cte);
  return packet;
}

/** A packet with the header `first`, and as many AUX_CHAIN_IND after it as `data` and the tones need. */
export function chainPackets(
  port: Port,
  name: AuxiliaryPdu,
  slot: Slot,
  first: ExtendedPdu,
  data: Buffer,
  tones = 1,
): Packet[] {
  if (data.length <= roomBeside(first) && tones <= 1)
    return [auxiliaryPacket(port, name, slot, { ...first, data })];
  const { startUs, phy } = slot;
  const channel = (slot.channel + CHAIN_HOP) % DATA_CHANNELS;
  const room = roomBeside({ ...first, aux: { channel, phy, offsetUs: 0 } });
  const payloadBytes = MAX_PAYLOAD_BYTES - Math.max(0, room - data.length);
  const offsetUs = airtimeUs(phy, payloadBytes) + (first.cte?.lengthUs ?? 0) + T_MAFS_US;
  const fields = { ...first, aux: { channel, phy, offsetUs }, data: data.subarray(0, room) };
  const next = { mode: AdvMode.plain, adi: first.adi, cte: tones > 1 ? first.cte : undefined };
  const nextSlot = { startUs: startUs + offsetUs, channel, phy };
  return [
    auxiliaryPacket(port, name, slot, fields),
    ...chainPackets(port, 'AUX_CHAIN_IND', nextSlot, next, data.subarray(room), tones - 1),
  ];
}

export interface Heard {
  readonly packet: Packet;
  readonly pdu: ExtendedPdu & { readonly data: Buffer };
  readonly rssiDbm: number;
}

interface Expectation extends Slot {
  readonly adi: number | undefined;
  readonly settle: (heard: Heard | undefined) => void;
}

/** Listens for the one packet that an AuxPtr announced. */
export class AuxFollower {
  readonly #port: Port;
  readonly #deadline: Timer;
  #expected: Expectation | undefined;

  constructor(port: Port) {
    this.#port = port;
    this.#deadline = port.clock.timer(() => this.abandon());
  }

  get busy(): boolean {
    return this.#expected !== undefined;
  }

  /** `settle` gets the packet, or undefined if it was missed. */
  follow(from: Heard, aux: AuxPointer, settle: Expectation['settle']): void {
    const startUs = from.packet.startUs + aux.offsetUs;
    this.#expected = { startUs, channel: aux.channel, phy: aux.phy, adi: from.pdu.adi, settle };
    this.#deadline.at(startUs + OFFSET_SLACK_US + airtimeUs(aux.phy, MAX_PAYLOAD_BYTES) + MAX_CTE_US);
  }

  /** Reports the data of `heard`, and then that of each packet chained to it. IQ reports name `eventCounter`. */
  collect(heard: Heard, eventCounter: number, report: (part: ReceivedData, packet: Packet) => void): void {
    const { txPowerDbm } = heard.pdu;
    let roomBytes = MAX_EXTENDED_DATA_BYTES;
    const take = (link: Heard): void => {
      const { packet, pdu, rssiDbm } = link;
      const data = pdu.data.subarray(0, roomBytes);
      roomBytes -= pdu.data.length;
      const status = roomBytes < 0 ? 'truncated' : pdu.aux ? 'more' : 'complete';
      report({ data, status, rssiDbm, txPowerDbm, cte: this.#toneOf(link, eventCounter) }, packet);
      if (!pdu.aux || status !== 'more') return;
      this.follow(link, pdu.aux, (next) => {
        if (next) take(next);
        else report({ data: NO_BYTES, status: 'truncated', rssiDbm, txPowerDbm }, packet);
      });
    };
    take(heard);
  }

  expects({ channel, phy, startUs }: Packet): boolean {
    const expected = this.#expected;
    if (expected?.channel !== channel || PhyBit[expected.phy] !== PhyBit[phy]) return false;
    return startUs >= expected.startUs && startUs <= expected.startUs + OFFSET_SLACK_US;
  }

  receive(packet: Packet, rssiDbm: number): void {
    const pdu = decodeExtended(packet.pdu);
    if (pdu && pdu.adi === this.#expected?.adi) this.#settle({ packet, pdu, rssiDbm });
  }

  abandon(): void {
    this.#settle(undefined);
  }

  #toneOf({ packet, rssiDbm }: Heard, eventCounter: number): ReceivedCte | undefined {
    return (
      packet.cte && {
        type: packet.cte.type,
        sample: (sampling) => {
          const tone = sampleTone(packet, this.#port.radio.position, sampling);
          return tone && { ...tone, channel: packet.channel, rssiDbm, eventCounter };
        },
      }
    );
  }

  #settle(heard: Heard | undefined): void {
    const expected = this.#expected;
    this.#expected = undefined;
    this.#deadline.cancel();
    if (!this.#port.closed) expected?.settle(heard);
  }
}
