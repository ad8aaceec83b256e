/** Turns packets from the advertising channels into events, cut so that no payload exceeds 256 bytes. */
import { CONNECTION_INTERVAL_UNIT_US } from '../../../../radio/link.ts';
import { PhyBit } from '../../../../radio/phy.ts';
import type { AdvertisingReport, DataStatus, ReceivedData } from '../../../../radio/radio.ts';
import type { Facts } from '../../../facts/index.ts';
import { NO_HANDLE } from '../messages/enums.ts';
import type { Events, Output } from './ncp.ts';

/** What each event's other fields leave for data. */
const ROOM_BYTES = { scanResponse: 245, extendedScanResponse: 238, syncData: 251 } as const;

const COMPLETENESS: Record<DataStatus, number> = { complete: 0, more: 1, truncated: 2 };
const COMPLETENESS_SHIFT = 5;
const PacketType = {
  connectableScannable: 0,
  connectable: 1,
  scannable: 2,
  neither: 3,
  scanResponse: 4,
  extended: 0x80,
} as const;

const ANONYMOUS = { value: '00:00:00:00:00:00', type: 0xff } as const;
const NO_TX_POWER = 127;
const NO_SID = 0xff;

type Advertisement = Facts['advertisementReceived'];

export const leGapEvents: Events = {
  advertisingEnded: (output, { set }) => output.emit('le_gap_adv_timeout', { handle: set }),

  scanRequested: (output, { set, scanner, bonding }) =>
    output.emit('le_gap_scan_request', {
      handle: set,
      address: scanner.value,
      address_type: scanner.type,
      bonding: bonding ?? NO_HANDLE,
    }),

  advertisementReceived: (output, advertisement) =>
    (output.extendedScanReports ? emitExtendedScanResponse : emitScanResponse)(output, advertisement),
};

export const syncEvents: Events = {
  syncOpened: (output, { sync, sid, address, phy, intervalUs, clockAccuracyPpm }) =>
    output.emit('sync_opened', {
      sync,
      adv_sid: sid,
      address: address.value,
      address_type: address.type,
      adv_phy: PhyBit[phy],
      adv_interval: intervalUs / CONNECTION_INTERVAL_UNIT_US,
      clock_accuracy: clockAccuracyPpm,
    }),

  syncDataReceived: (output, { sync, received }) =>
    inPieces(received, ROOM_BYTES.syncData, (data, status) =>
      output.emit('sync_data', {
        sync,
        tx_power: Math.round(received.txPowerDbm ?? NO_TX_POWER),
        rssi: Math.round(received.rssiDbm),
        data_status: COMPLETENESS[status],
        data,
      }),
    ),

  syncClosed: (output, { sync, cause }, why) =>
    output.emit('sync_closed', { reason: output.result(cause), sync }, why),
};

function emitScanResponse(output: Output, { report, advertiser, bonding }: Advertisement): void {
  const address = advertiser ?? ANONYMOUS;
  inPieces(report, ROOM_BYTES.scanResponse, (data, status) =>
    output.emit('le_gap_scan_response', {
      rssi: Math.round(report.rssiDbm),
      packet_type: packetType(report, status),
      address: address.value,
      address_type: address.type,
      bonding: bonding ?? NO_HANDLE,
      data,
    }),
  );
}

function emitExtendedScanResponse(output: Output, { report, advertiser, bonding }: Advertisement): void {
  const address = advertiser ?? ANONYMOUS;
  const { extended } = report;
  inPieces(report, ROOM_BYTES.extendedScanResponse, (data, status) =>
    output.emit('le_gap_extended_scan_response', {
      packet_type: packetType(report, status),
      address: address.value,
      address_type: address.type,
      bonding: bonding ?? NO_HANDLE,
      primary_phy: PhyBit[report.primaryPhy],
      secondary_phy: extended ? PhyBit[extended.secondaryPhy] : 0,
      adv_sid: extended?.sid ?? NO_SID,
      tx_power: Math.round(report.txPowerDbm ?? NO_TX_POWER),
      rssi: Math.round(report.rssiDbm),
      channel: report.channel,
      periodic_interval: (extended?.periodicIntervalUs ?? 0) / CONNECTION_INTERVAL_UNIT_US,
      data,
    }),
  );
}

function inPieces(
  received: ReceivedData,
  roomBytes: number,
  emit: (data: Buffer, status: DataStatus) => void,
): void {
  let rest = received.data;
  for (; rest.length > roomBytes; rest = rest.subarray(roomBytes)) emit(rest.subarray(0, roomBytes), 'more');
  emit(rest, received.status);
}

function packetType(report: AdvertisingReport, status: DataStatus): number {
  return (
    kindOf(report) |
    (COMPLETENESS[status] << COMPLETENESS_SHIFT) |
    (report.extended ? PacketType.extended : 0)
  );
}

function kindOf({ isScanResponse, connectable, scannable }: AdvertisingReport): number {
  if (isScanResponse) return PacketType.scanResponse;
  if (connectable) return scannable ? PacketType.connectableScannable : PacketType.connectable;
  return scannable ? PacketType.scannable : PacketType.neither;
}
