import { cocEvents, cocHandlers, cocResponse, respondToCoc } from '../../common/l2cap.ts';
import type { Events, Handlers } from './ncp.ts';

export const l2capHandlers: Handlers<'l2cap'> = {
  ...cocHandlers,
  l2cap_coc_send_connection_response: (ncp, params) => respondToCoc(ncp, params, params.result),
};

export const l2capEvents: Events = {
  ...cocEvents,
  channelAnswered: ({ emit }, fact, why) =>
    emit('l2cap_coc_connection_response', { ...cocResponse(fact), result: fact.result }, why),
  channelCommandRejected: ({ emit }, { connection, code, reason }, why) =>
    emit('l2cap_command_rejected', { connection, code, reason }, why),
};
