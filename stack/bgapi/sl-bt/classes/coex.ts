import { coexHandlers as commonHandlers } from '../../common/coex.ts';
import type { Handlers } from './ncp.ts';

export const coexHandlers: Handlers<'coex'> = {
  ...commonHandlers,

  coex_get_parameters: ({ coex: { parameters } }) => ({
    priority: parameters.priorityThreshold,
    request: parameters.requestThreshold,
    pwm_period: parameters.pwmPeriodMs,
    pwm_dutycycle: parameters.pwmPercent,
  }),
};
