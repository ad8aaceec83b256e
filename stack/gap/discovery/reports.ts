/** Turns packets from the advertising channels into events, cut so that no payload exceeds 256 bytes. */
import type { Address } from '../../../radio/address.ts';
import { CONNECTION_INTERVAL_UNIT_US } from '../../../radio/link.ts';
import { PhyBit } from '../../../radio/phy.ts';
import type { AdvertisingReport, DataStatus, ReceivedData } from '../../../radio/radio.ts';
import { NO_HANDLE } from '../../connections.ts';
import type { Reporter } from '../../context.ts';
import type { KnownPeer } from '../../known-peers.ts';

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

export function emitScanResponse(
  reporter: Reporter,
  report: AdvertisingReport,
  known: KnownPeer | undefined,
): void {
  const address = known?.identity ?? report.address ?? ANONYMOUS;
  inPieces(report, ROOM_BYTES.scanResponse, (data, status) =>
    reporter.emit('le_gap_scan_response', {
      rssi: Math.round(report.rssiDbm),
      packet_type: packetType(report, status),
      address: address.value,
      address_type: address.type,
      bonding: known?.bonding ?? NO_HANDLE,
      data,
    }),
  );
}

export function emitExtendedScanResponse(
  reporter: Reporter,
  report: AdvertisingReport,
  known: KnownPeer | undefined,
): void {
  const address = known?.identity ?? report.address ?? ANONYMOUS;
  const { extended } = report;
  inPieces(report, ROOM_BYTES.extendedScanResponse, (data, status) =>
    reporter.emit('le_gap_extended_scan_response', {
      packet_type: packetType(report, status),
      address: address.value,
      address_type: address.type,
      bonding: known?.bonding ?? NO_HANDLE,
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

export function emitScanRequest(
  reporter: Reporter,
  handle: number,
  scanner: Address,
  known: KnownPeer | undefined,
): void {
  const address = known?.identity ?? scanner;
  reporter.emit('le_gap_scan_request', {
    handle,
    address: address.value,
    address_type: address.type,
    bonding: known?.bonding ?? NO_HANDLE,
  });
}

export function emitSyncData(reporter: Reporter, sync: number, received: ReceivedData): void {
  inPieces(received, ROOM_BYTES.syncData, (data, status) =>
    reporter.emit('sync_data', {
      sync,
      tx_power: Math.round(received.txPowerDbm ?? NO_TX_POWER),
      rssi: Math.round(received.rssiDbm),
      data_status: COMPLETENESS[status],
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
