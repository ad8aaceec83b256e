/** The settings of the whole device that both dialects have. */
import { SECOND } from '../../../radio/base/clock.ts';
import {
  CHANNEL_MAP_BYTES,
  channelsIn,
  DATA_CHANNELS,
  MIN_USED_CHANNELS,
} from '../../../radio/channel-map.ts';
import { Refusal, requireFlag } from '../../core/refusal.ts';
import type { CommonHandlers } from './types.ts';

const MINUTE = 60 * SECOND;
const DEFAULT_PRIVACY_MINUTES = 15;

export const commonGapHandlers: CommonHandlers<
  'le_gap_set_data_channel_classification' | 'le_gap_set_privacy_mode'
> = {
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
