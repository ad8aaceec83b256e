/** The packets that one advertising set sends while its content stays the same (Core Vol 6, Part B, 4.4.2). */
import { ADDRESS_BYTES } from '../../address.ts';
import { MAX_EXTENDED_DATA_BYTES, MAX_LEGACY_DATA_BYTES } from '../../advertising-data.ts';
import { NO_BYTES } from '../../base/bytes.ts';
import { Unsupported, type AdvertisingParameters } from '../../radio.ts';
import { airtimeUs, MAX_PAYLOAD_BYTES, PDU_HEADER_BYTES, T_IFS_US } from '../air/airtime.ts';
import { primaryChannels, type Hopping } from '../air/channels.ts';
import { Packet, type ReplyHandler } from '../air/packet.ts';
import type { Port } from '../air/port.ts';
import { AnnouncedTrain } from './announcement.ts';
import { chainPackets, T_MAFS_US } from './chain.ts';
import { AdvMode, DID_MASK, encodeExtended, SID_SHIFT } from './extended-pdu.ts';
import { encodeLegacy, PduType, SCAN_REQ_BYTES } from './pdu.ts';

export interface AdvertisingSet {
  /** The packets of one advertising event. */
  event(startUs: number, eventCounter: number): Packet[];
  scanResponse(startUs: number, channel: number): Packet[];
  /** How long after an event's last packet an exchange that it invited may go on. */
  readonly lingerUs: number;
}

/** ADV_EXT_IND holds the flags, AdvDataInfo and AuxPtr. */
const ADV_EXT_IND_BYTES = 7;
/** A connectable AUX_ADV_IND cannot be chained; its header holds the flags, AdvA, AdvDataInfo and TxPower. */
const MAX_CONNECTABLE_DATA_BYTES = MAX_PAYLOAD_BYTES - 11;

function requireFit(
  { data, scanResponse }: Pick<AdvertisingParameters, 'data' | 'scanResponse'>,
  maxBytes: number,
  kind: string,
): void {
  const bytes = Math.max(data.length, scanResponse.length);
  if (bytes > maxBytes) throw new Unsupported(`${kind} advertising holds ${maxBytes} bytes, not ${bytes}`);
}

function listenAfter(packet: Packet, { filtersScans }: AdvertisingParameters, onReply: ReplyHandler): void {
  packet.onReply = onReply;
  packet.filtersScans = filtersScans;
}

export function legacySet(
  port: Port,
  parameters: AdvertisingParameters,
  onReply: ReplyHandler,
): AdvertisingSet {
  const { address, directed } = parameters;
  const connectable = parameters.connectable || directed !== undefined;
  const scannable = parameters.scannable && !directed;
  const data = directed ? NO_BYTES : parameters.data;
  const responseData = scannable ? parameters.scanResponse : NO_BYTES;
  requireFit({ data, scanResponse: responseData }, MAX_LEGACY_DATA_BYTES, 'legacy');
  const undirectedType = connectable
    ? PduType.advInd
    : scannable
      ? PduType.advScanInd
      : PduType.advNonconnInd;
  const type = directed ? PduType.advDirectInd : undirectedType;
  const pdu = encodeLegacy({ type, address, target: directed?.target, data });
  const response = encodeLegacy({ type: PduType.scanRsp, address, data: responseData });
  const listens = connectable || scannable;
  // A scan request with its response outlasts a connection request.
  const exchangeUs =
    2 * T_IFS_US + airtimeUs('1m', SCAN_REQ_BYTES) + airtimeUs('1m', response.length - PDU_HEADER_BYTES);
  const lingerUs = T_IFS_US + (listens ? exchangeUs : 0);
  const stepUs = airtimeUs('1m', pdu.length - PDU_HEADER_BYTES) + lingerUs;
  const channels = primaryChannels(parameters.channelMap);
  return {
    lingerUs,
    event: (startUs) =>
      channels.map((channel, index) => {
        const packet = new Packet(port, startUs + index * stepUs, channel, '1m', pdu);
        if (listens) listenAfter(packet, parameters, onReply);
        return packet;
      }),
    scanResponse: (startUs, channel) => [new Packet(port, startUs, channel, '1m', response)],
  };
}

export function extendedSet(
  port: Port,
  parameters: AdvertisingParameters,
  onReply: ReplyHandler,
  { hopping, dataVersion }: { hopping: Hopping; dataVersion: number },
): AdvertisingSet {
  const { primaryPhy, secondaryPhy: phy, connectable, scannable, train, cte } = parameters;
  const mode = connectable ? AdvMode.connectable : scannable ? AdvMode.scannable : AdvMode.plain;
  const data = mode === AdvMode.scannable ? NO_BYTES : parameters.data;
  const scanResponse = mode === AdvMode.scannable ? parameters.scanResponse : NO_BYTES;
  const sent = { data, scanResponse };
  const target = parameters.directed?.target;
  if (connectable) requireFit(sent, MAX_CONNECTABLE_DATA_BYTES - (target ? ADDRESS_BYTES : 0), 'connectable');
  else requireFit(sent, MAX_EXTENDED_DATA_BYTES, 'extended');

  const adiOf = (version: number): number => (parameters.sid << SID_SHIFT) | (version & DID_MASK);
  const address = parameters.anonymous && mode === AdvMode.plain ? undefined : parameters.address;
  const txPowerDbm = parameters.includeTxPower ? parameters.txPowerDbm : undefined;
  const channels = primaryChannels(parameters.channelMap);
  const stepUs = airtimeUs(primaryPhy, ADV_EXT_IND_BYTES) + T_MAFS_US;
  const auxOffsetUs = channels.length * stepUs;
  const responseHeader = { mode: AdvMode.plain, address, adi: adiOf(dataVersion), txPowerDbm };
  const responseChain = (startUs: number, channel: number): Packet[] =>
    chainPackets(port, 'AUX_SCAN_RSP', { startUs, channel, phy }, responseHeader, scanResponse);
  const requestUs = 3 * T_IFS_US + airtimeUs(phy, MAX_PAYLOAD_BYTES);

  return {
    lingerUs: mode === AdvMode.plain ? T_IFS_US : (responseChain(requestUs, 0).at(-1)?.endUs ?? 0),
    event: (startUs, eventCounter) => {
      // With a tone, the data ID counts events, so that several locators can match up their samples.
      const adi = adiOf(cte ? eventCounter : dataVersion);
      const slot = { startUs: startUs + auxOffsetUs, channel: hopping.channel(eventCounter), phy };
      const pointers = channels.map((channel, index) => {
        const aux = { ...slot, offsetUs: auxOffsetUs - index * stepUs };
        const pdu = encodeExtended({ mode, adi, aux });
        return new Packet(port, startUs + index * stepUs, channel, primaryPhy, pdu);
      });
      const announcement =
        mode === AdvMode.plain && train instanceof AnnouncedTrain ? train.announce(slot) : undefined;
      const header = { mode, address, target, cte, adi, txPowerDbm, ...announcement };
      const chain = chainPackets(port, 'AUX_ADV_IND', slot, header, data);
      if (chain[0] && mode !== AdvMode.plain) listenAfter(chain[0], parameters, onReply);
      return [...pointers, ...chain];
    },
    scanResponse: responseChain,
  };
}
