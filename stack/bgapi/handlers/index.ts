import type { ClassName } from '../declaration.ts';
import type { Handlers } from '../handler.ts';
import { coexHandlers } from './coex.ts';
import { cteReceiverHandlers, cteTransmitterHandlers } from './cte.ts';
import { dfuHandlers } from './dfu.ts';
import { flashHandlers } from './flash.ts';
import { gattServerHandlers } from './gatt-server.ts';
import { gattHandlers } from './gatt.ts';
import { hardwareHandlers } from './hardware.ts';
import { leConnectionHandlers } from './le-connection.ts';
import { leGapHandlers } from './le-gap.ts';
import { smHandlers } from './sm.ts';
import { syncHandlers } from './sync.ts';
import { systemHandlers } from './system.ts';
import { testHandlers } from './test.ts';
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
