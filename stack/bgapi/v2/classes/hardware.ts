import { SECOND } from '../../../../radio/base/clock.ts';
import { TICK_US } from '../../../system/soft-timers.ts';
import { setSoftTimer } from '../../common/system.ts';
import type { Events, Handlers } from './ncp.ts';

export const hardwareHandlers: Handlers<'hardware'> = {
  hardware_set_soft_timer: setSoftTimer,

  hardware_set_lazy_soft_timer: setSoftTimer,

  hardware_get_time({ context, bootedAtUs }) {
    const elapsedUs = context.clock.nowUs - bootedAtUs;
    return { seconds: Math.floor(elapsedUs / SECOND), ticks: Math.floor((elapsedUs % SECOND) / TICK_US) };
  },
};

export const hardwareEvents: Events = {
  softTimerExpired: (output, { handle }) => output.emit('hardware_soft_timer', { handle }),
};
