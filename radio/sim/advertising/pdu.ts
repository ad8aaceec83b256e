/** The advertising channel PDUs with a fixed layout (Core Vol 6, Part B, 2.3.1 to 2.3.3). */
import { ADDRESS_BYTES, addressBytes, AddressType, readAddress, type Address } from '../../address.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../advertising-data.ts';
import { NO_BYTES, pack, uint32 } from '../../base/bytes.ts';
import { CHANNEL_MAP_BYTES, isChannelMap } from '../../channel-map.ts';
import { SLEEP_CLOCK_ACCURACY } from '../../link.ts';
import { PDU_HEADER_BYTES } from '../air/airtime.ts';
import type { LinkData } from '../link/link-state.ts';
import { readTiming, TIMING_BYTES, windowAndTimingBytes } from '../link/timing.ts';

/** On a secondary channel, `scanReq` and `connectInd` are AUX_SCAN_REQ and AUX_CONNECT_REQ. */
export const PduType = {
  advInd: 0,
  advDirectInd: 1,
  advNonconnInd: 2,
  scanReq: 3,
  scanRsp: 4,
  connectInd: 5,
  advScanInd: 6,
  extended: 7,
  auxConnectRsp: 8,
} as const;

export const SCAN_REQ_BYTES = 2 * ADDRESS_BYTES;
export const CRC_INIT_BYTES = 3;
/** In the top three bits of a byte, wherever a PDU has it. */
export const SCA_FIELD = SLEEP_CLOCK_ACCURACY << 5;

const TYPE_MASK = 0x0f;
/** Support for Channel Selection Algorithm #2. */
const CH_SEL = 0x20;
const TX_ADD = 0x40;
const RX_ADD = 0x80;

const LL_DATA_OFFSET = PDU_HEADER_BYTES + 2 * ADDRESS_BYTES;
const TIMING_OFFSET = LL_DATA_OFFSET + 4 + CRC_INIT_BYTES;
const CHANNEL_MAP_OFFSET = TIMING_OFFSET + TIMING_BYTES;
const CONNECT_IND_BYTES = 34;
/** Algorithm #2 has no use for the hop increment, but it must be in range. */
const HOP_INCREMENT = 5;

/** Undefined if the header's length is not that of the payload. */
export function pduType(pdu: Buffer): number | undefined {
  return pdu[1] === pdu.length - PDU_HEADER_BYTES ? pdu.readUInt8(0) & TYPE_MASK : undefined;
}

export function encodePdu(flags: number, payload: Buffer, sender?: Address, target?: Address): Buffer {
  return pack(flags | (sender?.type ? TX_ADD : 0) | (target?.type ? RX_ADD : 0), payload.length, payload);
}

function addressAt(pdu: Buffer, offset: number, typeBit: number): Address {
  const type = pdu.readUInt8(0) & typeBit ? AddressType.random : AddressType.public;
  return { value: readAddress(pdu, offset), type };
}

export const senderAt = (pdu: Buffer, offset: number): Address => addressAt(pdu, offset, TX_ADD);
export const targetAt = (pdu: Buffer, offset: number): Address => addressAt(pdu, offset, RX_ADD);

/** An advertisement or a scan response. */
export interface LegacyPdu {
  readonly type: number;
  readonly address: Address;
  /** In ADV_DIRECT_IND only, which has no data. */
  readonly target?: Address | undefined;
  readonly data: Buffer;
}

const LEGACY_TYPES: readonly number[] = [
  PduType.advInd,
  PduType.advNonconnInd,
  PduType.advScanInd,
  PduType.scanRsp,
];

export function isConnectable({ type }: LegacyPdu): boolean {
  return type === PduType.advInd || type === PduType.advDirectInd;
}

export function encodeLegacy(pdu: LegacyPdu): Buffer {
  const { type, address, target, data } = pdu;
  const payload = pack(addressBytes(address.value), target ? addressBytes(target.value) : data);
  return encodePdu(isConnectable(pdu) ? type | CH_SEL : type, payload, address, target);
}

export function decodeLegacy(pdu: Buffer): LegacyPdu | undefined {
  const type = pduType(pdu);
  const dataOffset = PDU_HEADER_BYTES + ADDRESS_BYTES;
  if (type === PduType.advDirectInd && pdu.length === dataOffset + ADDRESS_BYTES) {
    const address = senderAt(pdu, PDU_HEADER_BYTES);
    return { type, address, target: targetAt(pdu, dataOffset), data: NO_BYTES };
  }
  if (type === undefined || !LEGACY_TYPES.includes(type)) return undefined;
  if (pdu.length < dataOffset || pdu.length > dataOffset + MAX_LEGACY_DATA_BYTES) return undefined;
  return { type, address: senderAt(pdu, PDU_HEADER_BYTES), data: pdu.subarray(dataOffset) };
}

/** A connection request if it has link data, or else a scan request. */
export interface Request {
  readonly sender: Address;
  readonly advertiser: Address;
  readonly link?: LinkData;
}

export function encodeRequest({ sender, advertiser, link }: Request, onPrimaryChannel: boolean): Buffer {
  const addresses = pack(addressBytes(sender.value), addressBytes(advertiser.value));
  if (!link) return encodePdu(PduType.scanReq, addresses, sender, advertiser);
  const payload = pack(
    addresses,
    uint32(link.accessAddress),
    link.crcInit,
    windowAndTimingBytes(link.timing),
    link.channelMap,
    HOP_INCREMENT | SCA_FIELD,
  );
  return encodePdu(PduType.connectInd | (onPrimaryChannel ? CH_SEL : 0), payload, sender, advertiser);
}

export function decodeRequest(pdu: Buffer): Request | undefined {
  const type = pduType(pdu);
  const scans = type === PduType.scanReq && pdu[1] === SCAN_REQ_BYTES;
  if (!scans && !(type === PduType.connectInd && pdu[1] === CONNECT_IND_BYTES)) return undefined;
  const sender = senderAt(pdu, PDU_HEADER_BYTES);
  const advertiser = targetAt(pdu, PDU_HEADER_BYTES + ADDRESS_BYTES);
  if (scans) return { sender, advertiser };

  const timing = readTiming(pdu, TIMING_OFFSET);
  const channelMap = pdu.subarray(CHANNEL_MAP_OFFSET, CHANNEL_MAP_OFFSET + CHANNEL_MAP_BYTES);
  if (!timing || !isChannelMap(channelMap)) return undefined;
  const accessAddress = pdu.readUInt32LE(LL_DATA_OFFSET);
  const crcInit = pdu.subarray(TIMING_OFFSET - CRC_INIT_BYTES, TIMING_OFFSET);
  return { sender, advertiser, link: { accessAddress, crcInit, timing, channelMap } };
}
