import type { ClassName } from '../messages/index.ts';
import { coexHandlers } from './coex.ts';
import { cteEvents, cteReceiverHandlers, cteTransmitterHandlers } from './cte.ts';
import { dfuHandlers } from './dfu.ts';
import { flashHandlers } from './flash.ts';
import { gattServerEvents, gattServerHandlers } from './gatt-server.ts';
import { gattEvents, gattHandlers } from './gatt.ts';
import { hardwareEvents, hardwareHandlers } from './hardware.ts';
import { leConnectionEvents, leConnectionHandlers } from './le-connection.ts';
import { leGapEvents, syncEvents } from './le-gap-reports.ts';
import { leGapHandlers } from './le-gap.ts';
import type { Events, Handlers } from './ncp.ts';
import { smEvents, smHandlers } from './sm.ts';
import { syncHandlers } from './sync.ts';
import { systemHandlers } from './system.ts';
import { testEvents, testHandlers } from './test.ts';
import { userHandlers } from './user.ts';

/** The running application's handler for every command. */
export const handlers: Handlers<ClassName> = {
  ...coexHandlers,
  ...cteReceiverHandlers,
  ...cteTransmitterHandlers,
  ...dfuHandlers,
  ...flashHandlers,
  ...gattHandlers,
  ...gattServerHandlers,
  ...hardwareHandlers,
  ...leConnectionHandlers,
  ...leGapHandlers,
  ...smHandlers,
  ...syncHandlers,
  ...systemHandlers,
  ...testHandlers,
  ...userHandlers,
};

export const events: Events = {
  ...cteEvents,
  ...gattEvents,
  ...gattServerEvents,
  ...hardwareEvents,
  ...leConnectionEvents,
  ...leGapEvents,
  ...smEvents,
  ...syncEvents,
  ...testEvents,
};
