import { HciStatus } from '../../../../radio/hci-status.ts';
import type { ConnectionBehavior } from '../../../core/behavior.ts';
import type { ConnectionState } from '../../../facts/connection.ts';
import { requireTiming } from '../../../l2cap/connection-parameters.ts';
import {
  disableLatency,
  parametersOf,
  phyStatusOf,
  preferredPhys,
  readChannelMap,
  setPhys,
  setTiming,
} from '../../common/connection.ts';
import { NO_HANDLE } from '../../common/placeholders.ts';
import type { Events, Handlers, Output } from './ncp.ts';

export const leConnectionHandlers: Handlers<'le_connection'> = {
  le_connection_close: ({ gap }, { connection }) => gap.close(connection),

  le_connection_set_timing_parameters: setTiming,
  le_connection_disable_slave_latency: disableLatency,
  le_connection_set_preferred_phy: setPhys,
  le_connection_read_channel_map: readChannelMap,

  le_connection_set_parameters({ gap }, params) {
    gap.links.control(params.connection).requestTiming(requireTiming(params));
  },

  le_connection_set_phy({ gap }, { connection, phy }) {
    gap.links.control(connection).requestPhy(preferredPhys('phy', phy));
  },

  le_connection_get_rssi({ connections, output }, { connection }) {
    const rssi = Math.round(connections.get(connection).link.rssiDbm);
    output.emit('le_connection_rssi', { connection, status: HciStatus.success, rssi });
  },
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
  txOctetsChanged: emitParameters,
  securityChanged: emitParameters,
  phyUpdated: emitPhy,

  connectionClosed: (output, { connection, cause }, why) =>
    output.emit('le_connection_closed', { reason: output.result(cause), connection }, why),
};

function emitParameters(output: Output, state: ConnectionState): void {
  output.emit('le_connection_parameters', parametersOf(state));
}

function emitPhy(output: Output, state: ConnectionState): void {
  output.emit('le_connection_phy_status', phyStatusOf(state));
}

export const connectionBehavior: ConnectionBehavior = { maxLatency: 500, reservesMinEventLength: true };
