import type { AdvertisingBehavior } from '../../../behavior/advertising.ts';
import { Refusal, requireChoice } from '../../../core/refusal.ts';
import { gapOnAir } from '../../common/radio-parameters.ts';
import type { ClassName } from '../messages/index.ts';
import type { Events, Handlers, Ncp, Output } from './ncp.ts';

const created = new WeakMap<Ncp, number>();

export const gapHandlers: Handlers<ClassName> = {
  advertiser_create_set(firmware) {
    const handle = created.get(firmware) ?? 0;
    if (handle >= firmware.context.limits.advertisers)
      throw new Refusal('out-of-memory', 'all sets are in use');
    created.set(firmware, handle + 1);
    return { handle };
  },
  advertiser_stop: ({ gap }, { advertising_set }) => gap.advertisingSet(advertising_set).stop(),
  legacy_advertiser_generate_data: ({ gap }, { advertising_set, discover }) =>
    gap.advertisingSet(advertising_set).generateData(discover),
  legacy_advertiser_start(firmware, { advertising_set, connect }) {
    const modes = requireChoice('connect', connect, {
      0: { connectable: false, scannable: false },
      2: { connectable: true, scannable: true },
      3: { connectable: false, scannable: true },
    });
    gapOnAir(firmware)
      .advertisingSet(advertising_set)
      .start({ ...modes, flags: undefined });
  },
};

export const gapEvents: Events = {};

export function advertisingBehavior(_output: Output): AdvertisingBehavior {
  return { createsSets: true };
}
