/** The scanner class. */
import type { AdvertisingReport } from '../../../../radio/radio.ts';
import { requireChoice, requireFlag } from '../../../core/refusal.ts';
import { UNFILTERED, type FilterPolicy } from '../../../gap/device-state/scan-settings.ts';
import { NO_HANDLE } from '../../common/placeholders.ts';
import { gapOnAir, noteReservedBits } from '../../common/radio-parameters.ts';
import {
  ANONYMOUS,
  COMPLETENESS,
  emitScanReport,
  extendedFields,
  inPieces,
  type Advertisement,
} from '../../common/scanner-reports.ts';
import { scannerHandlers as common, scanningPhys, scanTiming, wantedFlags } from '../../common/scanner.ts';
import type { Events, Handlers, Ncp, Output } from './ncp.ts';

const EventFlag = { connectable: 0x1, scannable: 0x2, directed: 0x4, scanResponse: 0x8 } as const;
/** What the other fields of the extended report leave for data. */
const ROOM_BYTES = 228;

const IGNORE_BONDING = 0x1;

const POLICIES: readonly FilterPolicy[] = [
  UNFILTERED,
  { acceptListOnly: true, anyPrivateTarget: false },
  { acceptListOnly: false, anyPrivateTarget: true },
  { acceptListOnly: true, anyPrivateTarget: true },
];

function setParameters(
  { gap }: Ncp,
  params: { mode: number; interval: number; window: number },
  policy: FilterPolicy,
  flags: number,
): void {
  const active = requireFlag('mode', params.mode);
  gap.scanSettings.configure(['1m', 'coded-s8'], { active, ...scanTiming(params, 'interval', 'window') });
  gap.scanSettings.policy = policy;
  gap.scanSettings.reportsBonding = !(flags & IGNORE_BONDING);
}

export const scannerHandlers: Handlers<'scanner'> = {
  scanner_set_parameters: (firmware, params) => setParameters(firmware, params, UNFILTERED, 0),

  scanner_set_parameters_and_filter(firmware, params) {
    const policy = requireChoice('filter_policy', params.filter_policy, POLICIES);
    const known = firmware.output.since('9.0') ? IGNORE_BONDING : 0;
    setParameters(firmware, params, policy, params.flags & known);
    noteReservedBits(firmware.context, 'flags', params.flags, known);
  },

  scanner_start: (firmware, { scanning_phy, discover_mode }) =>
    gapOnAir(firmware).discovery.start(
      scanningPhys('scanning_phy', scanning_phy),
      wantedFlags('discover_mode', discover_mode),
    ),

  scanner_stop: common.le_gap_end_procedure,

  // Superseded in 4.0, and gone from 8.0.

  scanner_set_timing: common.le_gap_set_discovery_timing,

  scanner_set_mode: ({ gap }, { phys, scan_mode }) =>
    gap.scanSettings.configure(scanningPhys('phys', phys), { active: requireFlag('scan_mode', scan_mode) }),
};

export const scannerEvents: Events = {
  advertisementReceived(output, advertisement) {
    if (!output.since('4.0'))
      emitScanReport(advertisement, (params) => output.emit('scanner_scan_report', params));
    else if (advertisement.report.extended) emitExtendedReport(output, advertisement);
    else emitLegacyReport(output, advertisement);
  },
};

function eventFlags({ connectable, scannable, target, isScanResponse }: AdvertisingReport): number {
  return (
    (connectable ? EventFlag.connectable : 0) |
    (scannable ? EventFlag.scannable : 0) |
    (target ? EventFlag.directed : 0) |
    (isScanResponse ? EventFlag.scanResponse : 0)
  );
}

function emitLegacyReport(output: Output, { report, advertiser, target, bonding }: Advertisement): void {
  const address = advertiser ?? ANONYMOUS;
  output.emit('scanner_legacy_advertisement_report', {
    event_flags: eventFlags(report),
    address: address.value,
    address_type: address.type,
    bonding: bonding ?? NO_HANDLE,
    rssi: Math.round(report.rssiDbm),
    channel: report.channel,
    target_address: (target ?? ANONYMOUS).value,
    target_address_type: target?.type ?? 0,
    data: report.data,
  });
}

function emitExtendedReport(output: Output, advertisement: Advertisement): void {
  const { report, target } = advertisement;
  inPieces(report, ROOM_BYTES, (data, status) =>
    output.emit('scanner_extended_advertisement_report', {
      event_flags: eventFlags(report),
      ...extendedFields(advertisement),
      target_address: (target ?? ANONYMOUS).value,
      target_address_type: target?.type ?? 0,
      data_completeness: COMPLETENESS[status],
      counter: output.counters.advertisement.next(),
      data,
    }),
  );
}
