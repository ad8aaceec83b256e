import { requireRange } from '../../../core/refusal.ts';
import type { ChannelId, Endpoint } from '../../../facts/l2cap.ts';
import { ChannelResult, type Channel } from '../../../l2cap/channel.ts';
import { MAX_SIZE_BYTES, MIN_SIZE_BYTES } from '../../../l2cap/channels.ts';
import { cocEvents, cocHandlers, cocResponse, respondToCoc } from '../../common/l2cap.ts';
import { MAX_UINT16 } from '../../common/radio-parameters.ts';
import type { EventParams } from '../messages/index.ts';
import type { Events, Handlers, Ncp } from './ncp.ts';

/** The most that fits in one command or event. */
const MAX_PDU_BYTES = 252;

type OpeningFields = Omit<EventParams<'l2cap_le_channel_open_request'>, 'spsm'>;

function requireEndpoint({
  max_sdu,
  max_pdu,
  credit,
}: Pick<OpeningFields, 'max_sdu' | 'max_pdu' | 'credit'>): Endpoint {
  requireRange('max_sdu', max_sdu, MIN_SIZE_BYTES, MAX_SIZE_BYTES);
  requireRange('max_pdu', max_pdu, MIN_SIZE_BYTES, MAX_PDU_BYTES);
  return { mtu: max_sdu, mps: max_pdu, credits: credit };
}

function channelOf({ l2cap }: Ncp, { connection, cid }: { connection: number; cid: number }): Channel {
  return l2cap.channels(connection).get('localCid', cid);
}

function openingFields({
  connection,
  localCid,
  remoteCid,
  peer,
}: ChannelId & { peer: Endpoint }): OpeningFields {
  return {
    connection,
    cid: localCid,
    max_sdu: peer.mtu,
    max_pdu: peer.mps,
    credit: peer.credits,
    remote_cid: remoteCid,
  };
}

export const l2capHandlers: Handlers<'l2cap'> = {
  ...cocHandlers,
  l2cap_coc_send_connection_response: (ncp, params) => respondToCoc(ncp, params, params.l2cap_errorcode),

  l2cap_open_le_channel({ l2cap }, params) {
    const channels = l2cap.channels(params.connection);
    requireRange('spsm', params.spsm, 1, MAX_UINT16);
    return { cid: channels.open(params.spsm, requireEndpoint(params)) };
  },

  l2cap_send_le_channel_open_response(ncp, params) {
    const channel = channelOf(ncp, params);
    if (params.errorcode === ChannelResult.success) channel.accept(requireEndpoint(params));
    else channel.refuse(params.errorcode);
  },

  l2cap_channel_send_data: (ncp, params) => channelOf(ncp, params).send(params.data),

  l2cap_channel_send_credit(ncp, params) {
    const channel = channelOf(ncp, params);
    requireRange('credit', params.credit, 1, MAX_UINT16);
    channel.giveCredits(params.credit);
  },

  l2cap_close_channel: (ncp, params) => channelOf(ncp, params).close(),
};

/** Each fact goes out in both forms, of which a release has one. */
export const l2capEvents: Events = {
  channelRequested(output, fact, why) {
    cocEvents.channelRequested?.(output, fact, why);
    output.emit('l2cap_le_channel_open_request', { ...openingFields(fact), spsm: fact.spsm });
  },
  channelAnswered({ emit }, fact, why) {
    emit('l2cap_coc_connection_response', { ...cocResponse(fact), l2cap_errorcode: fact.result }, why);
    emit('l2cap_le_channel_open_response', { ...openingFields(fact), errorcode: fact.result }, why);
  },
  channelDataReceived(output, fact, why) {
    cocEvents.channelDataReceived?.(output, fact, why);
    output.emit('l2cap_channel_data', { connection: fact.connection, cid: fact.localCid, data: fact.data });
  },
  channelCreditsReceived(output, fact, why) {
    cocEvents.channelCreditsReceived?.(output, fact, why);
    output.emit('l2cap_channel_credit', {
      connection: fact.connection,
      cid: fact.localCid,
      credit: fact.credits,
    });
  },
  channelClosed(output, fact, why) {
    const { connection, localCid, cause } = fact;
    cocEvents.channelClosed?.(output, fact, why);
    output.emit('l2cap_channel_closed', { connection, cid: localCid, reason: output.result(cause) }, why);
  },
  channelCommandRejected: ({ emit }, { connection, localCid, code, reason }, why) =>
    emit('l2cap_command_rejected', { connection, code, reason, cid: localCid }, why),
};
