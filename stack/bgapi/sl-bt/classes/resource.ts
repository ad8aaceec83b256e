/** The resource class: how full the send buffers are. */
import { Refusal } from '../../../core/refusal.ts';
import { MAX_UINT16 } from '../../common/radio-parameters.ts';
import type { Events, Handlers } from './ncp.ts';

const PACKET_OVERFLOW = 1;

export const resourceHandlers: Handlers<'resource'> = {
  resource_get_status: ({ gap, context }) => ({
    total_bytes: context.limits.bufferBytes,
    free_bytes: gap.links.buffers.freeBytes,
  }),

  resource_set_report_threshold({ gap }, { low, high }) {
    if (high !== 0 && high <= low) {
      throw new Refusal('invalid-parameter', `high is ${high}, but must be 0 or above low, which is ${low}`);
    }
    gap.links.buffers.setThresholds(low, high);
  },

  resource_enable_connection_tx_report({ gap, gatt }, { packet_count }) {
    gap.links.buffers.trackedPackets = packet_count;
    gatt.reportsSentNotifications = true;
  },

  resource_disable_connection_tx_report({ gap, gatt }) {
    gap.links.buffers.trackedPackets = undefined;
    gatt.reportsSentNotifications = false;
  },

  resource_get_connection_tx_status({ gap }, { connection }) {
    const { packets, bytes, overflowed } = gap.links.buffers.queueOf(connection);
    return {
      flags: overflowed ? PACKET_OVERFLOW : 0,
      packet_count: Math.min(packets, MAX_UINT16),
      data_len: bytes,
    };
  },
};

export const resourceEvents: Events = {
  bufferThresholdCrossed: (output, { freeBytes }) =>
    output.emit('resource_status', { free_bytes: freeBytes }),
};
