/** The le_gap class. Connecting is here; advertising and discovery have files of their own. */
import { SECOND } from '../../../../radio/base/clock.ts';
import {
  CHANNEL_MAP_BYTES,
  channelsIn,
  DATA_CHANNELS,
  MIN_USED_CHANNELS,
} from '../../../../radio/channel-map.ts';
import type { AdvertisingBehavior } from '../../../behavior/advertising.ts';
import { Refusal, requireFlag } from '../../../core/refusal.ts';
import { requireTiming } from '../../../l2cap/connection-parameters.ts';
import { eventLengthUs, gapOnAir, peerAddress, phySet, primaryPhy } from '../../common/radio-parameters.ts';
import { advertisingDataHandlers } from './le-gap-advertising-data.ts';
import { advertisingHandlers } from './le-gap-advertising.ts';
import { discoveryHandlers } from './le-gap-discovery.ts';
import type { Handlers } from './ncp.ts';

const MINUTE = 60 * SECOND;
const DEFAULT_PRIVACY_MINUTES = 15;

export const leGapHandlers: Handlers<'le_gap'> = {
  ...advertisingHandlers,
  ...advertisingDataHandlers,
  ...discoveryHandlers,

  le_gap_connect(firmware, params) {
    const phy = primaryPhy('initiating_phy', params.initiating_phy);
    return { connection: gapOnAir(firmware).initiator.connect(peerAddress(params), phy) };
  },

  le_gap_open: (firmware, params) => ({
    connection: gapOnAir(firmware).initiator.connect(peerAddress(params), '1m'),
  }),

  le_gap_set_conn_timing_parameters({ gap, context }, params) {
    const timing = requireTiming(params);
    gap.links.defaultEventLengthUs = eventLengthUs(context, params);
    gap.links.defaultTiming = timing;
  },

  le_gap_set_conn_parameters({ gap }, params) {
    gap.links.defaultTiming = requireTiming(params);
  },

  le_gap_set_conn_phy({ gap }, { preferred_phy, accepted_phy }) {
    gap.links.defaultPhys = {
      preferred: phySet('preferred_phy', preferred_phy),
      accepted: phySet('accepted_phy', accepted_phy),
      coding: 'coded-s8',
    };
  },

  le_gap_set_data_channel_classification({ context }, { channel_map }) {
    requireChannelMap(channel_map);
    context.radio.configure({ dataChannelMap: channel_map });
  },

  le_gap_set_privacy_mode({ gap }, { privacy, interval }) {
    if (requireFlag('privacy', privacy)) gap.privacy.enable((interval || DEFAULT_PRIVACY_MINUTES) * MINUTE);
    else gap.privacy.disable();
  },
};

function requireChannelMap(map: Buffer): void {
  const refusal = (fault: string): Refusal => new Refusal('invalid-parameter', `channel_map ${fault}`);
  if (map.length !== CHANNEL_MAP_BYTES)
    throw refusal(`is ${map.length} bytes long, but must be ${CHANNEL_MAP_BYTES}`);
  const channels = channelsIn(map);
  const highest = channels.at(-1) ?? 0;
  if (highest >= DATA_CHANNELS)
    throw refusal(`has bit ${highest} set, but the last data channel is ${DATA_CHANNELS - 1}`);
  if (channels.length < MIN_USED_CHANNELS)
    throw refusal(`leaves ${channels.length} of the channels usable, but must leave ${MIN_USED_CHANNELS}`);
}

export const advertisingBehavior: AdvertisingBehavior = { createsSets: false };
