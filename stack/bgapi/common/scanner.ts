/** The scan settings that both dialects have. */
import { AdFlag } from '../../../radio/advertising-data.ts';
import { SLOT_US } from '../../../radio/link.ts';
import { requireChoice, requireFlag, requireOrder, requireRange } from '../../core/refusal.ts';
import type { PrimaryPhy } from '../../gap/device-state/scan-settings.ts';
import { LeGapDiscoverMode, LeGapPhyType } from '../v2/messages/enums.ts';
import { MAX_UINT16 } from './radio-parameters.ts';
import type { CommonHandlers } from './types.ts';

const MIN_SCAN_SLOTS = 0x0004;

export const scannerHandlers: CommonHandlers<
  'le_gap_end_procedure' | 'le_gap_set_discovery_timing' | 'le_gap_enable_whitelisting'
> = {
  le_gap_end_procedure: ({ gap }) => gap.discovery.stop(),

  le_gap_set_discovery_timing({ gap }, params) {
    gap.scanSettings.configure(
      scanningPhys('phys', params.phys),
      scanTiming(params, 'scan_interval', 'scan_window'),
    );
  },

  le_gap_enable_whitelisting({ gap }, { enable }) {
    gap.scanSettings.whitelistOnly = requireFlag('enable', enable);
  },
};

export function wantedFlags(name: string, mode: number): number | undefined {
  return requireChoice<{ flags?: number }>(name, mode, {
    [LeGapDiscoverMode.limited]: { flags: AdFlag.limitedDiscoverable },
    [LeGapDiscoverMode.generic]: { flags: AdFlag.limitedDiscoverable | AdFlag.generalDiscoverable },
    [LeGapDiscoverMode.observation]: {},
  }).flags;
}

export function scanningPhys(name: string, phys: number): PrimaryPhy[] {
  return requireChoice<PrimaryPhy[]>(name, phys, {
    [LeGapPhyType['1m']]: ['1m'],
    [LeGapPhyType.coded]: ['coded-s8'],
    [LeGapPhyType['1m'] | LeGapPhyType.coded]: ['1m', 'coded-s8'],
  });
}

/** Reads an interval and a window, given by name. */
export function scanTiming<Name extends string>(
  params: Readonly<Record<NoInfer<Name>, number>>,
  interval: Name,
  window: Name,
  maxSlots = MAX_UINT16,
): { intervalUs: number; windowUs: number } {
  for (const name of [interval, window]) requireRange(name, params[name], MIN_SCAN_SLOTS, maxSlots);
  requireOrder(params, window, interval);
  return { intervalUs: params[interval] * SLOT_US, windowUs: params[window] * SLOT_US };
}
