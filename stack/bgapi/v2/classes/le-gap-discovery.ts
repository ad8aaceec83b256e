import { AdFlag } from '../../../../radio/advertising-data.ts';
import { SLOT_US } from '../../../../radio/link.ts';
import { requireChoice, requireFlag, requireOrder, requireRange } from '../../../core/refusal.ts';
import type { PrimaryPhy } from '../../../gap/shared/scan-settings.ts';
import { gapOnAir, MAX_UINT16, primaryPhy } from '../../common/radio-parameters.ts';
import { LeGapDiscoverMode, LeGapPhyType } from '../messages/enums.ts';
import type { Handlers } from './ncp.ts';

const MIN_SCAN_SLOTS = 0x0004;
/** The deprecated command has a narrower range than its successor. */
const MAX_DEPRECATED_SCAN_SLOTS = 0x4000;

export const discoveryHandlers = {
  le_gap_start_discovery(firmware, { scanning_phy, mode }) {
    gapOnAir(firmware).discovery.start(primaryPhy('scanning_phy', scanning_phy), wantedFlags(mode));
  },

  le_gap_discover: (firmware, { mode }) => gapOnAir(firmware).discovery.start('1m', wantedFlags(mode)),

  le_gap_end_procedure: ({ gap }) => gap.discovery.stop(),

  le_gap_set_discovery_timing({ gap }, params) {
    gap.scanSettings.configure(scanningPhys(params.phys), scanTiming(params, MAX_UINT16));
  },

  le_gap_set_discovery_type({ gap }, { phys, scan_type }) {
    gap.scanSettings.configure(scanningPhys(phys), { active: requireFlag('scan_type', scan_type) });
  },

  le_gap_set_scan_parameters({ gap }, params) {
    const timing = scanTiming(params, MAX_DEPRECATED_SCAN_SLOTS);
    gap.scanSettings.configure(['1m'], { ...timing, active: requireFlag('active', params.active) });
  },

  le_gap_set_discovery_extended_scan_response({ output }, { enable }) {
    output.extendedScanReports = requireFlag('enable', enable);
  },

  le_gap_enable_whitelisting({ gap }, { enable }) {
    gap.scanSettings.whitelistOnly = requireFlag('enable', enable);
  },
} satisfies Partial<Handlers<'le_gap'>>;

function wantedFlags(mode: number): number | undefined {
  return requireChoice<{ flags?: number }>('mode', mode, {
    [LeGapDiscoverMode.limited]: { flags: AdFlag.limitedDiscoverable },
    [LeGapDiscoverMode.generic]: { flags: AdFlag.limitedDiscoverable | AdFlag.generalDiscoverable },
    [LeGapDiscoverMode.observation]: {},
  }).flags;
}

function scanningPhys(phys: number): PrimaryPhy[] {
  return requireChoice<PrimaryPhy[]>('phys', phys, {
    [LeGapPhyType['1m']]: ['1m'],
    [LeGapPhyType.coded]: ['coded-s8'],
    [LeGapPhyType['1m'] | LeGapPhyType.coded]: ['1m', 'coded-s8'],
  });
}

function scanTiming(
  { scan_interval, scan_window }: { scan_interval: number; scan_window: number },
  maxSlots: number,
): { intervalUs: number; windowUs: number } {
  requireRange('scan_interval', scan_interval, MIN_SCAN_SLOTS, maxSlots);
  requireRange('scan_window', scan_window, MIN_SCAN_SLOTS, maxSlots);
  requireOrder({ scan_window, scan_interval }, 'scan_window', 'scan_interval');
  return { intervalUs: scan_interval * SLOT_US, windowUs: scan_window * SLOT_US };
}
