import type { Behavior } from '../../../core/behavior.ts';
import { dfuHandlers } from '../../common/dfu.ts';
import { testEvents } from '../../common/test.ts';
import type { ClassName } from '../messages/index.ts';
import { coexHandlers } from './coex.ts';
import { connectionBehavior, connectionEvents, connectionHandlers } from './connection.ts';
import { advertisingBehavior, gapEvents, gapHandlers } from './gap.ts';
import { gattBehavior, gattEvents, gattHandlers } from './gatt.ts';
import { l2capEvents, l2capHandlers } from './l2cap.ts';
import type { Events, Handlers, Output } from './ncp.ts';
import { nvmHandlers } from './nvm.ts';
import { securityBehavior, smEvents, smHandlers } from './sm.ts';
import { systemEvents, systemHandlers } from './system.ts';
import { testHandlers } from './test.ts';
import { userHandlers } from './user.ts';

/** The running application's handler for every command that is emulated. */
export const handlers: Handlers<ClassName> = {
  ...coexHandlers,
  ...connectionHandlers,
  ...dfuHandlers,
  ...gapHandlers,
  ...gattHandlers,
  ...l2capHandlers,
  ...nvmHandlers,
  ...smHandlers,
  ...systemHandlers,
  ...testHandlers,
  ...userHandlers,
};

export const events: Events = {
  ...connectionEvents,
  ...gapEvents,
  ...gattEvents,
  ...l2capEvents,
  ...smEvents,
  ...systemEvents,
  ...testEvents,
};

export function behaviorFor(output: Output): Behavior {
  return {
    advertising: advertisingBehavior(output),
    connection: connectionBehavior(output),
    gatt: gattBehavior(output),
    l2cap: { acceptsChannels: true },
    security: securityBehavior(output),
  };
}
