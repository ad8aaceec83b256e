/** The fields that reports from the advertising channels have in both dialects. */
import type { Address } from '../../../radio/address.ts';
import type { DataStatus, ReceivedData } from '../../../radio/advertising-data.ts';
import { CONNECTION_INTERVAL_UNIT_US } from '../../../radio/link.ts';
import { PhyBit } from '../../../radio/phy.ts';
import type { AdvertisingReport } from '../../../radio/radio.ts';
import type { Facts } from '../../facts/index.ts';
import type { EventParams } from '../v2/messages/index.ts';
import { NO_HANDLE, UNAVAILABLE_DBM } from './placeholders.ts';

export const ANONYMOUS = { value: '00:00:00:00:00:00', type: 0xff } as const;
export const COMPLETENESS: Record<DataStatus, number> = { complete: 0, more: 1, truncated: 2 };

const COMPLETENESS_SHIFT = 5;
const PacketType = {
  connectableScannable: 0,
  connectable: 1,
  scannable: 2,
  neither: 3,
  scanResponse: 4,
  extended: 0x80,
} as const;
const NO_SID = 0xff;
/** What the other fields of an extended scan response leave for data. */
const ROOM_BYTES = 238;

type ExtendedScanResponse = EventParams<'le_gap_extended_scan_response'>;
export type Advertisement = Facts['advertisementReceived'];

/** Cuts data so that no event's payload exceeds 256 bytes. */
export function inPieces(
  received: ReceivedData,
  roomBytes: number,
  emit: (data: Buffer, status: DataStatus) => void,
): void {
  let rest = received.data;
  for (; rest.length > roomBytes; rest = rest.subarray(roomBytes)) emit(rest.subarray(0, roomBytes), 'more');
  emit(rest, received.status);
}

export function addressFields(address: Address | undefined): { address: string; address_type: number } {
  const { value, type } = address ?? ANONYMOUS;
  return { address: value, address_type: type };
}

export function signalFields({ txPowerDbm, rssiDbm }: ReceivedData): { tx_power: number; rssi: number } {
  return { tx_power: Math.round(txPowerDbm ?? UNAVAILABLE_DBM), rssi: Math.round(rssiDbm) };
}

export function scanRequestFields({
  set,
  scanner,
  bonding,
}: Facts['scanRequested']): EventParams<'le_gap_scan_request'> {
  return { handle: set, ...addressFields(scanner), bonding: bonding ?? NO_HANDLE };
}

export function syncFields(opened: Facts['syncOpened']): EventParams<'sync_opened'> {
  return {
    sync: opened.sync,
    adv_sid: opened.sid,
    ...addressFields(opened.address),
    adv_phy: PhyBit[opened.phy],
    adv_interval: opened.intervalUs / CONNECTION_INTERVAL_UNIT_US,
    clock_accuracy: opened.clockAccuracyPpm,
  };
}

export function extendedFields({
  report,
  advertiser,
  bonding,
}: Advertisement): Omit<ExtendedScanResponse, 'packet_type' | 'data'> {
  const { extended } = report;
  const address = advertiser ?? ANONYMOUS;
  return {
    address: address.value,
    address_type: address.type,
    bonding: bonding ?? NO_HANDLE,
    primary_phy: PhyBit[report.primaryPhy],
    secondary_phy: extended ? PhyBit[extended.secondaryPhy] : 0,
    adv_sid: extended?.sid ?? NO_SID,
    tx_power: Math.round(report.txPowerDbm ?? UNAVAILABLE_DBM),
    rssi: Math.round(report.rssiDbm),
    channel: report.channel,
    periodic_interval: (extended?.periodicIntervalUs ?? 0) / CONNECTION_INTERVAL_UNIT_US,
  };
}

/** The report that covers every kind of advertisement, which the first releases of sl_bt kept. */
export function emitScanReport(
  advertisement: Advertisement,
  emit: (params: ExtendedScanResponse) => void,
): void {
  const { report } = advertisement;
  const fields = extendedFields(advertisement);
  inPieces(report, ROOM_BYTES, (data, status) =>
    emit({ packet_type: packetType(report, status), ...fields, data }),
  );
}

export function packetType(report: AdvertisingReport, status: DataStatus): number {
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
