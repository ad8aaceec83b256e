/** Data that spans several packets, each pointing to the next (Core Vol 6, Part B, 4.4.2.2). */
import { MAX_EXTENDED_DATA_BYTES } from '../../advertising-data.ts';
import { NO_BYTES } from '../../base/bytes.ts';
import type { Timer } from '../../base/clock.ts';
import { DATA_CHANNELS } from '../../channel-map.ts';
import { PhyBit, type Phy } from '../../phy.ts';
import type { ReceivedData } from '../../radio.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES, PDU_HEADER_BYTES } from '../air/airtime.ts';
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

/** A packet with the header `first`, and as many AUX_CHAIN_IND after it as `data` needs. */
export function chainPackets(
  port: Port,
  name: AuxiliaryPdu,
  slot: Slot,
  first: ExtendedPdu,
  data: Buffer,
): Packet[] {
  const { startUs, channel, phy } = slot;
  const offsetUs = airtimeUs(phy, MAX_PAYLOAD_BYTES) + T_MAFS_US;
  const fits = data.length <= roomBeside(first);
  const aux = fits ? undefined : { channel: (channel + CHAIN_HOP) % DATA_CHANNELS, offsetUs, phy };
  const room = fits ? data.length : roomBeside({ ...first, aux });
  const pdu = encodeExtended({ ...first, aux, data: data.subarray(0, room) });
  const packet = new Packet(port, startUs, channel, phy, pdu);
  packet.auxiliary = name;
  if (!aux) return [packet];
  const nextSlot = { ...aux, startUs: startUs + offsetUs };
  const header = { mode: AdvMode.plain, adi: first.adi };
  return [packet, ...chainPackets(port, 'AUX_CHAIN_IND', nextSlot, header, data.subarray(room))];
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
    this.#deadline.at(startUs + OFFSET_SLACK_US + airtimeUs(aux.phy, MAX_PAYLOAD_BYTES));
  }

  /** Reports the data of `heard`, and then that of each packet chained to it. */
  collect(heard: Heard, report: (part: ReceivedData, packet: Packet) => void): void {
    const { txPowerDbm } = heard.pdu;
    let roomBytes = MAX_EXTENDED_DATA_BYTES;
    const take = (link: Heard): void => {
      const { packet, pdu, rssiDbm } = link;
      const data = pdu.data.subarray(0, roomBytes);
      roomBytes -= pdu.data.length;
      const status = roomBytes < 0 ? 'truncated' : pdu.aux ? 'more' : 'complete';
      report({ data, status, rssiDbm, txPowerDbm }, packet);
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

  #settle(heard: Heard | undefined): void {
    const expected = this.#expected;
    this.#expected = undefined;
    this.#deadline.cancel();
    if (!this.#port.closed) expected?.settle(heard);
  }
}
