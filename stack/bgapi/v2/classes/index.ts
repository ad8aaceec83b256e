import type { Behavior } from '../../../core/behavior.ts';
import { coexHandlers } from '../../common/coex.ts';
import { dfuHandlers } from '../../common/dfu.ts';
import { startTransmitting, testEvents, testHandlers } from '../../common/test.ts';
import { isAtLeast } from '../../versions.ts';
import type { ClassName } from '../messages/index.ts';
import { cteEvents, cteHandlers } from './cte.ts';
import { flashHandlers } from './flash.ts';
import { gattServerEvents, gattServerHandlers } from './gatt-server.ts';
import { gattBehavior, gattEvents, gattHandlers } from './gatt.ts';
import { hardwareEvents, hardwareHandlers } from './hardware.ts';
import { l2capEvents, l2capHandlers } from './l2cap.ts';
import { connectionBehavior, leConnectionEvents, leConnectionHandlers } from './le-connection.ts';
import { leGapEvents, syncEvents } from './le-gap-reports.ts';
import { advertisingBehavior, leGapHandlers } from './le-gap.ts';
import type { Events, Handlers } from './ncp.ts';
import { securityBehavior, smEvents, smHandlers } from './sm.ts';
import { syncHandlers } from './sync.ts';
import { systemHandlers } from './system.ts';
import { userHandlers } from './user.ts';

/** The running application's handler for every command that is emulated. */
export const handlers: Handlers<ClassName> = {
  ...coexHandlers,
  ...cteHandlers,
  ...dfuHandlers,
  ...flashHandlers,
  ...gattHandlers,
  ...gattServerHandlers,
  ...hardwareHandlers,
  ...l2capHandlers,
  ...leConnectionHandlers,
  ...leGapHandlers,
  ...smHandlers,
  ...syncHandlers,
  ...systemHandlers,
  ...testHandlers,
  test_dtm_tx: startTransmitting,
  ...userHandlers,
};

export const events: Events = {
  ...cteEvents,
  ...gattEvents,
  ...gattServerEvents,
  ...hardwareEvents,
  ...l2capEvents,
  ...leConnectionEvents,
  ...leGapEvents,
  ...smEvents,
  ...syncEvents,
  ...testEvents,
};

export function behaviorAt(release: string): Behavior {
  return {
    advertising: advertisingBehavior,
    connection: connectionBehavior,
    gatt: gattBehavior,
    // A host of an earlier release lacks the event, and some stop reading at one that they lack.
    l2cap: { acceptsChannels: isAtLeast(release, '2.13.10') },
    security: securityBehavior,
  };
}
