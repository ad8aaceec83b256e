/** The sync and sync_scanner classes, and the events of every kind of sync. */
import type { ReceivedData } from '../../../../radio/advertising-data.ts';
import { CONNECTION_INTERVAL_UNIT_US } from '../../../../radio/link.ts';
import { SLOT_SPACING_UNIT_US, type SubeventLayout } from '../../../../radio/periodic.ts';
import { requireFlag } from '../../../core/refusal.ts';
import type { Facts } from '../../../facts/index.ts';
import type { SyncSettings } from '../../../gap/sync/settings.ts';
import { NO_HANDLE, NO_SYNC, UNAVAILABLE_DBM } from '../../common/placeholders.ts';
import { gapOnAir, noteReservedBits } from '../../common/radio-parameters.ts';
import { COMPLETENESS, inPieces, signalFields, syncFields } from '../../common/scanner-reports.ts';
import { sidOf, syncTiming } from '../../common/sync.ts';
import type { EventParams } from '../messages/index.ts';
import { slBtPeerAddress } from './addresses.ts';
import type { Events, Handlers, Ncp, Output } from './ncp.ts';

const TIMEOUTS = [0x0a, 0x4000] as const;
const NO_CTE = 0xff;

/** What each event's other fields leave for data. */
const ROOM_BYTES = { syncData: 250, periodicReport: 248 } as const;

function isSuperseded(output: Output, sync: number): boolean {
  return !output.since('6.0') || output.supersededSyncs.has(sync);
}

export interface SyncParams {
  readonly skip: number;
  readonly timeout: number;
  readonly reporting_mode: number;
}

export function syncSettings(params: SyncParams): Omit<SyncSettings, 'refusedTones'> {
  return { ...syncTiming(params, TIMEOUTS), reporting: requireFlag('reporting_mode', params.reporting_mode) };
}

function open(
  firmware: Ncp,
  params: { address: string; address_type: number; adv_sid: number },
): { sync: number } {
  return { sync: gapOnAir(firmware).syncs.open(slBtPeerAddress(params), sidOf(params)) };
}

export const syncHandlers: Handlers<'sync' | 'sync_scanner'> = {
  sync_scanner_set_sync_parameters: ({ gap }, params) => gap.syncs.configure(syncSettings(params)),
  sync_scanner_open: open,

  sync_set_reporting_mode({ gap }, { sync, reporting_mode }) {
    gap.syncs.get(sync).reporting = requireFlag('reporting_mode', reporting_mode);
  },
  sync_update_sync_parameters: ({ gap }, params) =>
    gap.syncs.retime(params.sync, syncTiming(params, TIMEOUTS)),
  sync_close: ({ gap }, { sync }) => gap.syncs.close(sync),

  // Superseded in 6.0, and gone from 8.0.

  sync_set_parameters({ gap, context }, params) {
    gap.syncs.configure(syncTiming(params, TIMEOUTS));
    noteReservedBits(context, 'flags', params.flags, 0);
  },

  sync_open(firmware, params) {
    const { sync } = open(firmware, params);
    firmware.output.supersededSyncs.add(sync);
    return { sync };
  },
};

export const syncEvents: Events = {
  syncOpened(output, opened) {
    const fields = openedFields(opened);
    if (opened.layout && output.since('6.0'))
      output.emit('pawr_sync_opened', { ...fields, ...layoutFields(opened.layout) });
    else if (isSuperseded(output, opened.sync)) output.emit('sync_opened', fields);
    else output.emit('periodic_sync_opened', fields);
  },

  syncTransferred(output, transfer, why) {
    const { connection, serviceData, cause, layout } = transfer;
    const fields = {
      ...openedFields({ ...transfer, sync: transfer.sync ?? NO_SYNC }),
      status: output.result(cause),
      service_data: serviceData,
      connection,
    };
    if (!output.since('6.0')) output.emit('sync_transfer_received', fields, why);
    else if (layout) output.emit('pawr_sync_transfer_received', { ...fields, ...layoutFields(layout) }, why);
    else output.emit('periodic_sync_transfer_received', fields, why);
  },

  syncDataReceived(output, { sync, received }) {
    const superseded = isSuperseded(output, sync);
    inPieces(received, superseded ? ROOM_BYTES.syncData : ROOM_BYTES.periodicReport, (data, status) => {
      const fields = { sync, ...signalFields(received), data_status: COMPLETENESS[status], data };
      if (superseded) output.emit('sync_data', fields);
      else
        output.emit('periodic_sync_report', {
          ...fields,
          ...packetFields(received),
          counter: output.counters.periodic.next(),
        });
    });
  },

  syncClosed(output, { sync, cause }, why) {
    output.supersededSyncs.delete(sync);
    output.emit('sync_closed', { reason: output.result(cause), sync }, why);
  },
};

export function packetFields(received: ReceivedData | undefined): {
  tx_power: number;
  rssi: number;
  cte_type: number;
} {
  const signal = received ? signalFields(received) : { tx_power: UNAVAILABLE_DBM, rssi: UNAVAILABLE_DBM };
  return { ...signal, cte_type: received?.cte?.type ?? NO_CTE };
}

function openedFields(opened: Facts['syncOpened']): EventParams<'periodic_sync_opened'> {
  return { ...syncFields(opened), bonding: opened.bonding ?? NO_HANDLE };
}

function layoutFields(
  layout: SubeventLayout,
): Record<'num_subevents' | 'subevent_interval' | 'response_slot_delay' | 'response_slot_spacing', number> {
  return {
    num_subevents: layout.subevents,
    subevent_interval: layout.subeventIntervalUs / CONNECTION_INTERVAL_UNIT_US,
    response_slot_delay: layout.slotDelayUs / CONNECTION_INTERVAL_UNIT_US,
    response_slot_spacing: layout.slotSpacingUs / SLOT_SPACING_UNIT_US,
  };
}
