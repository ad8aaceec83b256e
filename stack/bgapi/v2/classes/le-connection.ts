import {
  CONNECTION_INTERVAL_UNIT_US,
  HciStatus,
  SUPERVISION_TIMEOUT_UNIT_US,
  type PhyPreference,
} from '../../../../radio/link.ts';
import { ALL_PHYS, PhyBit, type Phy } from '../../../../radio/phy.ts';
import type { ConnectionBehavior } from '../../../behavior/connection.ts';
import { requireFlag } from '../../../core/refusal.ts';
import { SecurityLevel, type ConnectionState } from '../../../facts/connection.ts';
import { requireTiming } from '../../../l2cap/connection-parameters.ts';
import { eventLengthUs, phySet } from '../../common/radio-parameters.ts';
import { NO_HANDLE } from '../messages/enums.ts';
import type { Events, Handlers, Output } from './ncp.ts';

/** BGAPI has a bit of its own for the Coded PHY's faster rate. The link layer has one for both. */
const CODED_S2 = 0x08;
const PHY_STATUS: Record<Phy, number> = { '1m': 1, '2m': 2, 'coded-s8': 4, 'coded-s2': CODED_S2 };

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

  le_connection_get_rssi({ connections, output }, { connection }) {
    const rssi = Math.round(connections.get(connection).link.rssiDbm);
    output.emit('le_connection_rssi', { connection, status: HciStatus.success, rssi });
  },

  le_connection_read_channel_map: ({ connections }, { connection }) => ({
    channel_map: connections.get(connection).link.channelMap,
  }),
};

export const leConnectionEvents: Events = {
  connectionOpened(output, opened) {
    output.emit('le_connection_opened', {
      address: opened.peer.value,
      address_type: opened.peer.type,
      master: Number(opened.role === 'central'),
      connection: opened.connection,
      bonding: opened.bonding ?? NO_HANDLE,
      advertiser: opened.advertiser ?? NO_HANDLE,
    });
    emitParameters(output, opened);
    emitPhy(output, opened);
  },

  timingChanged: emitParameters,
  dataLengthChanged: emitParameters,
  securityChanged: emitParameters,
  phyUpdated: emitPhy,

  connectionClosed: (output, { connection, cause }, why) =>
    output.emit('le_connection_closed', { reason: output.result(cause), connection }, why),
};

function emitParameters(
  output: Output,
  { connection, timing, securityLevel, txOctets }: ConnectionState,
): void {
  output.emit('le_connection_parameters', {
    connection,
    interval: timing.intervalUs / CONNECTION_INTERVAL_UNIT_US,
    latency: timing.latency,
    timeout: timing.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
    security_mode: securityLevel - SecurityLevel.none,
    txsize: txOctets,
  });
}

function emitPhy(output: Output, { connection, phy }: ConnectionState): void {
  output.emit('le_connection_phy_status', { connection, phy: PHY_STATUS[phy] });
}

function preferredPhys(name: string, value: number): Omit<PhyPreference, 'accepted'> {
  const bits = phySet(name, value, ALL_PHYS | CODED_S2);
  if ((bits & CODED_S2) === 0) return { preferred: bits, coding: 'coded-s8' };
  return { preferred: (bits & ALL_PHYS) | PhyBit['coded-s2'], coding: 'coded-s2' };
}

export const connectionBehavior: ConnectionBehavior = { reportsFeatures: false };
