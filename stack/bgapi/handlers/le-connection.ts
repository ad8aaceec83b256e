import { HciStatus, type PhyPreference } from '../../../radio/link.ts';
import { ALL_PHYS, PhyBit } from '../../../radio/phy.ts';
import { requireTiming } from '../../gap/links/timing.ts';
import { requireFlag } from '../../refusal.ts';
import type { Handlers } from '../handler.ts';
import { eventLengthUs, phySet } from './radio-parameters.ts';

/** BGAPI has a bit of its own for the Coded PHY's faster rate. The link layer has one for both. */
const CODED_S2 = 0x08;

export const leConnectionHandlers: Handlers<'le_connection'> = {
  le_connection_close: ({ gap }, { connection }) => gap.close(connection),

  le_connection_set_timing_parameters({ gap, context }, params) {
    const control = gap.links.control(params.connection);
    const timing = requireTiming(params);
    control.limitEventLength(eventLengthUs(context, params));
    control.requestTiming(timing);
  },

  le_connection_set_parameters({ gap }, params) {
    gap.links.control(params.connection).requestTiming(requireTiming(params));
  },

  le_connection_disable_slave_latency({ gap }, { connection, disable }) {
    gap.links.control(connection).useLatency(!requireFlag('disable', disable));
  },

  le_connection_set_preferred_phy({ gap }, { connection, preferred_phy, accepted_phy }) {
    const control = gap.links.control(connection);
    control.requestPhy(preferredPhys('preferred_phy', preferred_phy), phySet('accepted_phy', accepted_phy));
  },

  le_connection_set_phy({ gap }, { connection, phy }) {
    gap.links.control(connection).requestPhy(preferredPhys('phy', phy));
  },

  le_connection_get_rssi({ connections, context }, { connection }) {
    const rssi = Math.round(connections.get(connection).link.rssiDbm);
    context.emit('le_connection_rssi', { connection, status: HciStatus.success, rssi });
  },

  le_connection_read_channel_map: ({ connections }, { connection }) => ({
    channel_map: connections.get(connection).link.channelMap,
  }),
};

function preferredPhys(name: string, value: number): Omit<PhyPreference, 'accepted'> {
  const bits = phySet(name, value, ALL_PHYS | CODED_S2);
  if ((bits & CODED_S2) === 0) return { preferred: bits, coding: 'coded-s8' };
  return { preferred: (bits & ALL_PHYS) | PhyBit['coded-s2'], coding: 'coded-s2' };
}
