/** Turns packets from the advertising channels into events. */
import { NO_HANDLE, UNAVAILABLE_DBM } from '../../common/placeholders.ts';
import {
  ANONYMOUS,
  COMPLETENESS,
  emitScanReport,
  inPieces,
  packetType,
  scanRequestFields,
  syncFields,
  type Advertisement,
} from '../../common/scanner-reports.ts';
import type { Events, Output } from './ncp.ts';

/** What each event's other fields leave for data. */
const ROOM_BYTES = { scanResponse: 245, syncData: 251 } as const;

export const leGapEvents: Events = {
  advertisingEnded: (output, { set }) => output.emit('le_gap_adv_timeout', { handle: set }),

  scanRequested: (output, request) => output.emit('le_gap_scan_request', scanRequestFields(request)),

  advertisementReceived(output, advertisement) {
    if (!output.extendedScanReports) emitScanResponse(output, advertisement);
    else emitScanReport(advertisement, (params) => output.emit('le_gap_extended_scan_response', params));
  },
};

export const syncEvents: Events = {
  syncOpened: (output, opened) => output.emit('sync_opened', syncFields(opened)),

  syncDataReceived: (output, { sync, received }) =>
    inPieces(received, ROOM_BYTES.syncData, (data, status) =>
      output.emit('sync_data', {
        sync,
        // The chip never reports the power that the packet holds: a defect that the vendor lists under ID 361592.
        tx_power: UNAVAILABLE_DBM,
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
