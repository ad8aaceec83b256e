import { pack, uint32 } from '../../../radio/base/bytes.ts';
import { requireRange } from '../../core/refusal.ts';
import type { CoexOptions } from '../../system/coex.ts';
import type { CommonHandlers } from './types.ts';

const MAX_PERCENT = 100;
const OPTION_BITS: Record<keyof CoexOptions, number> = {
  enabled: 0x100,
  abortWhenDenied: 0x400,
  highPriority: 0x800,
};

export const coexHandlers: CommonHandlers<
  'coex_set_options' | 'coex_set_parameters' | 'coex_set_directional_priority_pulse' | 'coex_get_counters'
> = {
  coex_set_options({ coex }, { mask, options }) {
    const named = Object.entries(OPTION_BITS).filter(([, bit]) => mask & bit);
    coex.setOptions(Object.fromEntries(named.map(([option, bit]) => [option, (options & bit) !== 0])));
  },

  coex_set_parameters({ coex }, { priority, request, pwm_period, pwm_dutycycle }) {
    requireRange('pwm_dutycycle', pwm_dutycycle, 0, MAX_PERCENT);
    coex.setParameters({
      priorityThreshold: priority,
      requestThreshold: request,
      pwmPeriodMs: pwm_period,
      pwmPercent: pwm_dutycycle,
    });
  },

  // Like the PWM settings, the pulse only shapes a signal on a pin, which no host can see.
  coex_set_directional_priority_pulse: () => undefined,

  coex_get_counters({ context }, { reset }) {
    const { low, high } = context.radio.coexCounters(reset !== 0);
    const counts = [low.requested, high.requested, low.denied, high.denied, low.aborted, high.aborted];
    return { counters: pack(...counts.map((count) => uint32(count >>> 0))) };
  },
};
