/** The `l2cap_coc` forms of 2.13 and sl_bt 3.3. They name a channel by its CID at the peer; later forms by its own. */
import { requireRange } from '../../core/refusal.ts';
import { SecurityLevel } from '../../facts/connection.ts';
import type { Endpoint, L2capFacts } from '../../facts/l2cap.ts';
import { ChannelResult, type Channel } from '../../l2cap/channel.ts';
import { MAX_SIZE_BYTES, MIN_SIZE_BYTES } from '../../l2cap/channels.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { CommandParams, EventParams } from '../v2/messages/index.ts';
import { MAX_UINT16 } from './radio-parameters.ts';
import type { CommonEvents, CommonHandlers } from './types.ts';

const MAX_MPS_BYTES = 250;
const RequestFlag = { encrypted: 0x01, authenticated: 0x02 } as const;

type Response = Omit<CommandParams<'l2cap_coc_send_connection_response'>, 'result'>;

function requireEndpoint({ mtu, mps, initial_credit }: Omit<Response, 'cid'>): Endpoint {
  requireRange('mtu', mtu, MIN_SIZE_BYTES, MAX_SIZE_BYTES);
  requireRange('mps', mps, MIN_SIZE_BYTES, MAX_MPS_BYTES);
  return { mtu, mps, credits: initial_credit };
}

function channelOf({ l2cap }: Firmware, { connection, cid }: { connection: number; cid: number }): Channel {
  return l2cap.channels(connection).get('remoteCid', cid);
}

// The two dialects differ in the name of the result, in this command and in the event.
export function respondToCoc(firmware: Firmware, response: Response, result: number): void {
  const channel = channelOf(firmware, response);
  if (result === ChannelResult.success) channel.accept(requireEndpoint(response));
  else channel.refuse(result);
}

export function cocResponse({
  connection,
  remoteCid,
  peer,
}: L2capFacts['channelAnswered']): Omit<EventParams<'l2cap_coc_connection_response'>, 'result'> {
  return {
    connection,
    destination_cid: remoteCid,
    mtu: peer.mtu,
    mps: peer.mps,
    initial_credit: peer.credits,
  };
}

export const cocHandlers: CommonHandlers<
  | 'l2cap_coc_send_connection_request'
  | 'l2cap_coc_send_le_flow_control_credit'
  | 'l2cap_coc_send_disconnection_request'
  | 'l2cap_coc_send_data'
> = {
  l2cap_coc_send_connection_request({ l2cap }, params) {
    const channels = l2cap.channels(params.connection);
    requireRange('le_psm', params.le_psm, 1, MAX_UINT16);
    channels.open(params.le_psm, requireEndpoint(params));
  },

  l2cap_coc_send_le_flow_control_credit(firmware, params) {
    const channel = channelOf(firmware, params);
    requireRange('credits', params.credits, 1, MAX_UINT16);
    channel.giveCredits(params.credits);
  },

  l2cap_coc_send_disconnection_request: (firmware, params) => channelOf(firmware, params).close(),

  l2cap_coc_send_data(firmware, params) {
    const channel = channelOf(firmware, params);
    requireRange('the length of data', params.data.length, 0, MAX_MPS_BYTES);
    channel.send(params.data);
  },
};

export const cocEvents: CommonEvents<
  | 'l2cap_coc_connection_request'
  | 'l2cap_coc_le_flow_control_credit'
  | 'l2cap_coc_channel_disconnected'
  | 'l2cap_coc_data'
> = {
  channelRequested: ({ emit }, { connection, remoteCid, spsm, peer, securityLevel, keyBytes }) =>
    emit('l2cap_coc_connection_request', {
      connection,
      le_psm: spsm,
      source_cid: remoteCid,
      mtu: peer.mtu,
      mps: peer.mps,
      initial_credit: peer.credits,
      flags:
        (securityLevel >= SecurityLevel.encrypted ? RequestFlag.encrypted : 0) |
        (securityLevel >= SecurityLevel.authenticated ? RequestFlag.authenticated : 0),
      encryption_key_size: keyBytes,
    }),
  channelDataReceived: ({ emit }, { connection, remoteCid, data }) =>
    emit('l2cap_coc_data', { connection, cid: remoteCid, data }),
  channelCreditsReceived: ({ emit }, { connection, remoteCid, credits }) =>
    emit('l2cap_coc_le_flow_control_credit', { connection, cid: remoteCid, credits }),
  channelClosed: ({ emit, result }, { connection, remoteCid, cause }, why) =>
    emit('l2cap_coc_channel_disconnected', { connection, cid: remoteCid, reason: result(cause) }, why),
};
