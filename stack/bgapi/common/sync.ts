import { SUPERVISION_TIMEOUT_UNIT_US } from '../../../radio/link.ts';
import type { SyncTiming } from '../../../radio/periodic.ts';
import { requireRange } from '../../core/refusal.ts';
import { MAX_SID } from '../../gap/advertising/run.ts';

const MAX_SKIP = 0x01f3;

export function syncTiming(
  { skip, timeout }: { skip: number; timeout: number },
  [min, max]: readonly [number, number],
): SyncTiming {
  requireRange('skip', skip, 0, MAX_SKIP);
  requireRange('timeout', timeout, min, max);
  return { skip, timeoutUs: timeout * SUPERVISION_TIMEOUT_UNIT_US };
}

export function sidOf({ adv_sid }: { adv_sid: number }): number {
  requireRange('adv_sid', adv_sid, 0, MAX_SID);
  return adv_sid;
}
