import { SECOND } from '../../../../radio/base/clock.ts';
import { requireFlag, requireRange } from '../../../core/refusal.ts';
import type { Firmware } from '../../../system/firmware.ts';
import { TICK_US } from '../../../system/soft-timers.ts';
import type { CommandParams } from '../messages/index.ts';
import type { Events, Handlers } from './ncp.ts';

const MAX_TICKS = 0x7fffffff;

function setTimer(
  { softTimers }: Firmware,
  { time, slack, handle, single_shot }: CommandParams<'hardware_set_lazy_soft_timer'>,
): void {
  requireRange('time', time, 0, MAX_TICKS);
  if (time === 0) softTimers.stop(handle);
  else softTimers.start(handle, time, slack, !requireFlag('single_shot', single_shot));
}

export const hardwareHandlers: Handlers<'hardware'> = {
  hardware_set_soft_timer: (firmware, params) => setTimer(firmware, { ...params, slack: 0 }),

  hardware_set_lazy_soft_timer: setTimer,

  hardware_get_time({ context, bootedAtUs }) {
    const elapsedUs = context.clock.nowUs - bootedAtUs;
    return { seconds: Math.floor(elapsedUs / SECOND), ticks: Math.floor((elapsedUs % SECOND) / TICK_US) };
  },
};

export const hardwareEvents: Events = {
  softTimerExpired: (output, { handle }) => output.emit('hardware_soft_timer', { handle }),
};
