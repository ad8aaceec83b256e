/** The Common Extended Advertising Payload Format (Core Vol 6, Part B, 2.3.4). */
import { ADDRESS_BYTES, addressBytes, type Address } from '../../address.ts';
import { adFields, adStructure, AdType } from '../../advertising-data.ts';
import { NO_BYTES, pack, uint16, uint32 } from '../../base/bytes.ts';
import { CHANNEL_MAP_BYTES, DATA_CHANNELS, isChannelMap } from '../../channel-map.ts';
import { cteInfo, type Cte } from '../../cte.ts';
import { CONNECTION_INTERVAL_UNIT_US } from '../../link.ts';
import { SLOT_SPACING_UNIT_US, type SubeventLayout } from '../../periodic.ts';
import { PhyBit, type Phy } from '../../phy.ts';
import { PDU_HEADER_BYTES } from '../air/airtime.ts';
import { COUNTER_MASK } from '../air/channels.ts';
import { CRC_INIT_BYTES, encodePdu, PduType, pduType, SCA_FIELD, senderAt, targetAt } from './pdu.ts';

export const AdvMode = { plain: 0, connectable: 1, scannable: 2 } as const;
/** Offsets are rounded down on the air, by less than this. */
export const OFFSET_SLACK_US = 300;

/** Where the next packet will be. Offsets count from the start of the packet that holds them. */
export interface AuxPointer {
  readonly channel: number;
  readonly offsetUs: number;
  readonly phy: Phy;
}

/** The SyncInfo field: where an event of a periodic train will be. */
export interface TrainPointer {
  /** 0 if the event is too far off to be told. */
  readonly offsetUs: number;
  readonly intervalUs: number;
  readonly channelMap: Buffer;
  readonly accessAddress: number;
  readonly crcInit: Buffer;
  readonly eventCounter: number;
}

/** The Periodic Advertising Response Timing Information (Core Specification Supplement, Part A, 1.24). */
export interface ResponseTiming extends SubeventLayout {
  /** Of the responses. */
  readonly accessAddress: number;
}

export interface ExtendedPdu {
  readonly mode: number;
  readonly address?: Address | undefined;
  readonly target?: Address | undefined;
  /** For the CTEInfo field. It is not read back, since the packet tells of its tone. */
  readonly cte?: Cte | undefined;
  /** The AdvDataInfo field: the set in the top four bits, and the data's version below. */
  readonly adi?: number | undefined;
  readonly aux?: AuxPointer | undefined;
  readonly train?: TrainPointer | undefined;
  readonly txPowerDbm?: number | undefined;
  /** In the ACAD field. */
  readonly responses?: ResponseTiming | undefined;
  readonly data?: Buffer;
}

export const SID_SHIFT = 12;
export const DID_MASK = (1 << SID_SHIFT) - 1;
export const SYNC_INFO_BYTES = 18;
const RESPONSE_TIMING_BYTES = 8;

/** The header's fields in the order of their flags. */
const FIELD_BYTES = [ADDRESS_BYTES, ADDRESS_BYTES, 1, 2, 3, SYNC_INFO_BYTES, 1];
const HEADER_LENGTH_MASK = 0x3f;
const MODE_SHIFT = 6;

const FINE_UNIT_US = 30;
const COARSE_UNIT_US = OFFSET_SLACK_US;
const OFFSET_BITS = 13;
const OFFSET_MASK = (1 << OFFSET_BITS) - 1;
const AUX_COARSE = 0x80;
const AUX_CHANNEL_MASK = 0x3f;
export const AUX_PHYS: readonly Phy[] = ['1m', '2m', 'coded-s8'];
const TRAIN_COARSE = 1 << OFFSET_BITS;
/** Adds 2^13 coarse units to the offset. */
const TRAIN_ADJUST = 2 << OFFSET_BITS;
const MIN_TRAIN_INTERVAL_US = 7500;
const LAST_MAP_BYTE_MASK = 0x1f;

function auxBytes({ channel, offsetUs, phy }: AuxPointer): Buffer {
  const phyField = AUX_PHYS.findIndex((other) => PhyBit[other] === PhyBit[phy]);
  return pack(channel, uint16(Math.floor(offsetUs / FINE_UNIT_US) | (phyField << OFFSET_BITS)));
}

function readAux(pdu: Buffer, offset: number): AuxPointer | undefined {
  const first = pdu.readUInt8(offset);
  const rest = pdu.readUInt16LE(offset + 1);
  const channel = first & AUX_CHANNEL_MASK;
  const phy = AUX_PHYS[rest >> OFFSET_BITS];
  const offsetUs = (rest & OFFSET_MASK) * (first & AUX_COARSE ? COARSE_UNIT_US : FINE_UNIT_US);
  return phy && channel < DATA_CHANNELS ? { channel, offsetUs, phy } : undefined;
}

function trainOffsetField(offsetUs: number): number {
  const fine = Math.floor(offsetUs / FINE_UNIT_US);
  const coarse = Math.floor(offsetUs / COARSE_UNIT_US);
  if (fine <= OFFSET_MASK) return fine;
  if (coarse <= OFFSET_MASK) return coarse | TRAIN_COARSE;
  return coarse >> OFFSET_BITS === 1 ? (coarse & OFFSET_MASK) | TRAIN_COARSE | TRAIN_ADJUST : 0;
}

export function trainBytes(train: TrainPointer): Buffer {
  const { channelMap } = train;
  return pack(
    uint16(trainOffsetField(train.offsetUs)),
    uint16(train.intervalUs / CONNECTION_INTERVAL_UNIT_US),
    channelMap.subarray(0, -1),
    (channelMap.readUInt8(CHANNEL_MAP_BYTES - 1) & LAST_MAP_BYTE_MASK) | SCA_FIELD,
    uint32(train.accessAddress),
    train.crcInit,
    uint16(train.eventCounter & COUNTER_MASK),
  );
}

export function readTrain(pdu: Buffer, offset: number): TrainPointer | undefined {
  const field = pdu.readUInt16LE(offset);
  const units = (field & OFFSET_MASK) + (field & TRAIN_ADJUST ? 1 << OFFSET_BITS : 0);
  const train = {
    offsetUs: units * (field & TRAIN_COARSE ? COARSE_UNIT_US : FINE_UNIT_US),
    intervalUs: pdu.readUInt16LE(offset + 2) * CONNECTION_INTERVAL_UNIT_US,
    channelMap: pdu.subarray(offset + 4, offset + 4 + CHANNEL_MAP_BYTES),
    accessAddress: pdu.readUInt32LE(offset + 9),
    crcInit: pdu.subarray(offset + 13, offset + 13 + CRC_INIT_BYTES),
    eventCounter: pdu.readUInt16LE(offset + 16),
  };
  return train.intervalUs >= MIN_TRAIN_INTERVAL_US && isChannelMap(train.channelMap) ? train : undefined;
}

export function responseTimingBytes(timing: ResponseTiming): Buffer {
  return pack(
    uint32(timing.accessAddress),
    timing.subevents,
    timing.subeventIntervalUs / CONNECTION_INTERVAL_UNIT_US,
    timing.slotDelayUs / CONNECTION_INTERVAL_UNIT_US,
    timing.slotSpacingUs / SLOT_SPACING_UNIT_US,
  );
}

export function readResponseTiming(bytes: Buffer): ResponseTiming | undefined {
  if (bytes.length !== RESPONSE_TIMING_BYTES) return undefined;
  const timing = {
    accessAddress: bytes.readUInt32LE(0),
    subevents: bytes.readUInt8(4),
    subeventIntervalUs: bytes.readUInt8(5) * CONNECTION_INTERVAL_UNIT_US,
    slotDelayUs: bytes.readUInt8(6) * CONNECTION_INTERVAL_UNIT_US,
    slotSpacingUs: bytes.readUInt8(7) * SLOT_SPACING_UNIT_US,
  };
  return timing.subevents > 0 && timing.subeventIntervalUs > 0 ? timing : undefined;
}

function responseTimingIn(acad: Buffer): ResponseTiming | undefined {
  for (const { type, value } of adFields(acad))
    if (type === AdType.responseTiming) return readResponseTiming(value);
  return undefined;
}

export function encodeExtended(fields: ExtendedPdu, type: number = PduType.extended): Buffer {
  const { address, target, cte, adi, aux, train, txPowerDbm, responses } = fields;
  const parts = [
    address && addressBytes(address.value),
    target && addressBytes(target.value),
    cte && pack(cteInfo(cte)),
    adi === undefined ? undefined : uint16(adi),
    aux && auxBytes(aux),
    train && trainBytes(train),
    txPowerDbm === undefined ? undefined : pack(Math.round(txPowerDbm)),
  ];
  const flags = parts.reduce((bits, part, index) => (part ? bits | (1 << index) : bits), 0);
  const acad = responses ? adStructure(AdType.responseTiming, responseTimingBytes(responses)) : NO_BYTES;
  const header = flags ? pack(flags, ...parts.filter((part) => part !== undefined), acad) : NO_BYTES;
  const payload = pack(header.length | (fields.mode << MODE_SHIFT), header, fields.data ?? NO_BYTES);
  return encodePdu(type, payload, address, target);
}

export function decodeExtended(
  pdu: Buffer,
  type: number = PduType.extended,
): (ExtendedPdu & { readonly data: Buffer }) | undefined {
  const first = pdu[PDU_HEADER_BYTES];
  if (pduType(pdu) !== type || first === undefined) return undefined;
  let offset = PDU_HEADER_BYTES + 1;
  const dataOffset = offset + (first & HEADER_LENGTH_MASK);
  if (dataOffset > pdu.length) return undefined;
  const flags = dataOffset > offset ? pdu.readUInt8(offset++) : 0;
  const [address, target, , adi, aux, train, txPower] = FIELD_BYTES.map((bytes, index) =>
    flags & (1 << index) ? (offset += bytes) - bytes : undefined,
  );
  if (offset > dataOffset) return undefined;
  return {
    mode: first >> MODE_SHIFT,
    address: address === undefined ? undefined : senderAt(pdu, address),
    target: target === undefined ? undefined : targetAt(pdu, target),
    adi: adi === undefined ? undefined : pdu.readUInt16LE(adi),
    aux: aux === undefined ? undefined : readAux(pdu, aux),
    train: train === undefined ? undefined : readTrain(pdu, train),
    txPowerDbm: txPower === undefined ? undefined : pdu.readInt8(txPower),
    responses: offset < dataOffset ? responseTimingIn(pdu.subarray(offset, dataOffset)) : undefined,
    data: pdu.subarray(dataOffset),
  };
}
