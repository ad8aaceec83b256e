import { requireFlag } from '../../../core/refusal.ts';
import { gapOnAir, primaryPhy } from '../../common/radio-parameters.ts';
import { scannerHandlers, scanningPhys, scanTiming, wantedFlags } from '../../common/scanner.ts';
import type { Handlers } from './ncp.ts';

/** The deprecated command has a narrower range than its successor. */
const MAX_DEPRECATED_SCAN_SLOTS = 0x4000;

export const discoveryHandlers = {
  ...scannerHandlers,

  le_gap_start_discovery(firmware, { scanning_phy, mode }) {
    gapOnAir(firmware).discovery.start([primaryPhy('scanning_phy', scanning_phy)], wantedFlags('mode', mode));
  },

  le_gap_discover: (firmware, { mode }) =>
    gapOnAir(firmware).discovery.start(['1m'], wantedFlags('mode', mode)),

  le_gap_set_discovery_type({ gap }, { phys, scan_type }) {
    gap.scanSettings.configure(scanningPhys('phys', phys), { active: requireFlag('scan_type', scan_type) });
  },

  le_gap_set_scan_parameters({ gap }, params) {
    const timing = scanTiming(params, 'scan_interval', 'scan_window', MAX_DEPRECATED_SCAN_SLOTS);
    gap.scanSettings.configure(['1m'], { ...timing, active: requireFlag('active', params.active) });
  },

  le_gap_set_discovery_extended_scan_response({ output }, { enable }) {
    output.extendedScanReports = requireFlag('enable', enable);
  },
} satisfies Partial<Handlers<'le_gap'>>;
