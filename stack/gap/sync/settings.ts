import { SECOND } from '../../../radio/base/clock.ts';
import type { CteType } from '../../../radio/cte.ts';
import type { SyncTiming } from '../../../radio/periodic.ts';

/** What a sync starts with. */
export interface SyncSettings extends SyncTiming {
  /** Whether the train's data is reported. */
  readonly reporting: boolean;
  /** No sync is made with a train that has such a tone; undefined stands for a train without one. */
  readonly refusedTones: readonly (CteType | undefined)[];
}

export const DEFAULT_SYNC_SETTINGS: SyncSettings = {
  skip: 0,
  timeoutUs: SECOND,
  reporting: true,
  refusedTones: [],
};
