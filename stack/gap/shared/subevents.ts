import type { SubeventLayout } from '../../../radio/periodic.ts';

/** How many response slots end before the next subevent begins. A lone subevent has the whole interval. */
export function slotsPerSubevent(layout: SubeventLayout, intervalUs: number): number {
  const subeventUs = layout.subevents > 1 ? layout.subeventIntervalUs : intervalUs;
  return Math.max(0, Math.floor((subeventUs - layout.slotDelayUs) / layout.slotSpacingUs));
}
