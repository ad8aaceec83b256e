/** The connection_analyzer class, and the command that gives it its parameters. All devices' timers count the world's microseconds. */
import { DATA_CHANNELS, isChannelMap, MIN_USED_CHANNELS } from '../../../../radio/channel-map.ts';
import {
  CONNECTION_INTERVAL_UNIT_US,
  SLEEP_CLOCK_ACCURACY,
  SUPERVISION_TIMEOUT_UNIT_US,
} from '../../../../radio/link.ts';
import { PhyBit } from '../../../../radio/phy.ts';
import { requireSupported } from '../../../core/radio-refusals.ts';
import { Refusal, requireFlag, requireRange } from '../../../core/refusal.ts';
import { MAX_INTERVAL, MIN_INTERVAL } from '../../../l2cap/connection-parameters.ts';
import { timeoutUs } from '../../common/connection.ts';
import { UNAVAILABLE_DBM } from '../../common/placeholders.ts';
import { gapOnAir, noteReservedBits, requirePhy } from '../../common/radio-parameters.ts';
import { refuseWith } from '../messages/results.ts';
import type { Events, Handlers } from './ncp.ts';

/** The firmware has one. */
const ANALYZER = 0;
const RELATIVE_TIME = 1;
const ALGORITHM_2 = 1;

export const analyzerHandlers: Handlers<'connection' | 'connection_analyzer'> = {
  connection_get_scheduling_details({ connections }, { connection }) {
    const { link } = connections.get(connection);
    const schedule = requireSupported(link.schedule?.(), "tell a link's schedule");
    return {
      access_address: schedule.accessAddress,
      role: Number(link.role === 'central'),
      crc_init: schedule.crcInit,
      interval: schedule.intervalUs / CONNECTION_INTERVAL_UNIT_US,
      supervision_timeout: schedule.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
      central_clock_accuracy: SLEEP_CLOCK_ACCURACY,
      central_phy: PhyBit[schedule.phys.central],
      peripheral_phy: PhyBit[schedule.phys.peripheral],
      channel_selection_algorithm: ALGORITHM_2,
      hop: 0,
      channel_map: schedule.channelMap,
      channel: schedule.channel,
      event_counter: schedule.eventCounter,
      start_time_us: schedule.startUs >>> 0,
    };
  },

  connection_analyzer_start(firmware, params) {
    const { context } = firmware;
    const { nowUs } = context.clock;
    const usesAlgorithm2 = requireFlag('channel_selection_algorithm', params.channel_selection_algorithm);
    if (!usesAlgorithm2) requireRange('hop', params.hop, 5, 16);
    requireRange('interval', params.interval, MIN_INTERVAL, MAX_INTERVAL);
    requireRange('central_clock_accuracy', params.central_clock_accuracy, 0, 7);
    requireRange('channel', params.channel, 0, DATA_CHANNELS - 1);
    if (!isChannelMap(params.channel_map)) {
      throw new Refusal(
        'invalid-parameter',
        `channel_map must have at least ${MIN_USED_CHANNELS} of the data channels`,
      );
    }
    noteReservedBits(context, 'flags', params.flags, RELATIVE_TIME);
    // The timer wraps at 32 bits.
    const delayUs = (params.start_time_us - (params.flags & RELATIVE_TIME ? 0 : nowUs)) | 0;
    gapOnAir(firmware).links.analysis.start({
      accessAddress: params.access_address,
      crcInit: params.crc_init,
      intervalUs: params.interval * CONNECTION_INTERVAL_UNIT_US,
      timeoutUs: timeoutUs('supervision_timeout', params.supervision_timeout),
      phys: {
        central: requirePhy('central_phy', params.central_phy),
        peripheral: requirePhy('peripheral_phy', params.peripheral_phy),
      },
      hopIncrement: usesAlgorithm2 ? undefined : params.hop,
      channelMap: params.channel_map,
      channel: params.channel,
      eventCounter: params.event_counter,
      startUs: nowUs + delayUs,
    });
    return { analyzer: ANALYZER };
  },

  connection_analyzer_stop({ gap }, { analyzer }) {
    const { analysis } = gap.links;
    if (analyzer !== ANALYZER || !analysis.running)
      refuseWith('invalid_handle', `analyzer ${analyzer} is not running`);
    analysis.stop();
  },
};

export const analyzerEvents: Events = {
  linkMeasured: (output, { centralRssiDbm, peripheralRssiDbm }) =>
    output.emit('connection_analyzer_report', {
      analyzer: ANALYZER,
      central_rssi: centralRssiDbm ?? UNAVAILABLE_DBM,
      peripheral_rssi: peripheralRssiDbm ?? UNAVAILABLE_DBM,
    }),

  analyzedLinkLost: (output, { cause }, why) =>
    output.emit('connection_analyzer_completed', { analyzer: ANALYZER, reason: output.result(cause) }, why),
};
