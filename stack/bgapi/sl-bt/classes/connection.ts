/** The connection class. Power control and subrating have files of their own. */
import { HciStatus } from '../../../../radio/hci-status.ts';
import { featureSet, type LinkFeature } from '../../../../radio/link-features.ts';
import { MAX_OCTETS, MAX_PACKET_US, MIN_OCTETS, MIN_PACKET_US, type Link } from '../../../../radio/link.ts';
import type { ConnectionBehavior } from '../../../core/behavior.ts';
import { requireSupported } from '../../../core/radio-refusals.ts';
import { Refusal, requireRange } from '../../../core/refusal.ts';
import type { ConnectionState } from '../../../facts/connection.ts';
import {
  disableLatency,
  parametersOf,
  phyStatusOf,
  readChannelMap,
  securityMode,
  setDefaultPhys,
  setDefaultTiming,
  setPhys,
  setTiming,
} from '../../common/connection.ts';
import { NO_HANDLE, NO_SYNC, UNAVAILABLE_DBM } from '../../common/placeholders.ts';
import { gapOnAir, primaryPhy } from '../../common/radio-parameters.ts';
import type { ClassName } from '../messages/index.ts';
import { refuseWith } from '../messages/results.ts';
import { addressType, slBtPeerAddress } from './addresses.ts';
import { analyzerEvents, analyzerHandlers } from './connection-analyzer.ts';
import { powerEvents, powerHandlers } from './connection-power.ts';
import { subrateEvents, subrateHandlers } from './connection-subrate.ts';
import type { Events, Handlers, Output } from './ncp.ts';
import { resourceEvents, resourceHandlers } from './resource.ts';

const STATES = { closed: 0, closing: 1, open: 2, opening: 3 };

export const connectionHandlers: Handlers<ClassName> = {
  ...analyzerHandlers,
  ...powerHandlers,
  ...resourceHandlers,
  ...subrateHandlers,

  connection_set_default_parameters: setDefaultTiming,
  connection_set_default_preferred_phy: setDefaultPhys,
  connection_set_parameters: setTiming,
  connection_set_preferred_phy: setPhys,
  connection_disable_slave_latency: disableLatency,
  connection_read_channel_map: readChannelMap,

  connection_open(firmware, params) {
    const peer = slBtPeerAddress(params);
    const phy = primaryPhy('initiating_phy', params.initiating_phy);
    return { connection: gapOnAir(firmware).initiator.connect(peer, phy) };
  },

  connection_close: ({ gap }, { connection }) => gap.close(connection),

  connection_forcefully_close({ gap, connections }, { connection }) {
    if (connections.stageOf(connection) === 'opening') gap.close(connection);
    else connections.get(connection).drop();
  },

  connection_get_state({ connections, context }, { connection }) {
    const limit = context.limits.connections;
    if (connection < 1 || connection > limit) {
      throw new Refusal(
        'no-such-connection',
        `connection is ${connection}, but the firmware's handles run from 1 to ${limit}`,
      );
    }
    return { state: STATES[connections.stageOf(connection)] };
  },

  connection_get_remote_address({ connections }, { connection }) {
    const { peer } = connections.get(connection);
    return { address: peer.value, address_type: addressType(peer) };
  },

  connection_get_security_status({ connections, context }, { connection }) {
    const { security, bonding } = connections.get(connection);
    return {
      security_mode: securityMode(security.level),
      key_size: security.keyBytes ?? 0,
      // A bond that the host keeps has no handle.
      bonding_handle: context.externalBonding ? NO_HANDLE : (bonding ?? NO_HANDLE),
    };
  },

  connection_get_median_rssi: ({ connections }, { connection }) => ({
    rssi: medianRssi(connections.get(connection).link),
  }),

  connection_get_rssi({ connections, output }, { connection }) {
    const rssi = medianRssi(connections.get(connection).link);
    output.emit('connection_rssi', { connection, status: HciStatus.success, rssi });
  },

  connection_read_remote_used_features({ connections }, { connection }) {
    const { link } = connections.get(connection);
    requireSupported(link.readFeatures?.bind(link), "read the peer's features")();
  },

  connection_set_default_data_length({ gap }, { tx_data_len }) {
    requireRange('tx_data_len', tx_data_len, MIN_OCTETS, MAX_OCTETS);
    gap.links.defaultTxOctets = tx_data_len;
  },

  connection_set_data_length({ connections }, { connection, tx_data_len, tx_time_us }) {
    const { link } = connections.get(connection);
    requireRange('tx_data_len', tx_data_len, MIN_OCTETS, MAX_OCTETS);
    requireRange('tx_time_us', tx_time_us, MIN_PACKET_US, MAX_PACKET_US);
    requireSupported(link.setDataLength?.bind(link), 'change the data length')(tx_data_len, tx_time_us);
  },

  connection_read_statistics({ gap, connections }, { connection, reset }) {
    if (connections.stageOf(connection) === 'opening')
      refuseWith('not_ready', `connection ${connection} has not opened yet`);
    gap.links.readStatistics(connection, reset !== 0);
  },
};

export const connectionEvents: Events = {
  ...analyzerEvents,
  ...powerEvents,
  ...resourceEvents,
  ...subrateEvents,

  connectionOpened(output, opened) {
    const role = Number(opened.role === 'central');
    output.emit('connection_opened', {
      address: opened.peer.value,
      address_type: addressType(opened.peer),
      role,
      master: role,
      connection: opened.connection,
      bonding: opened.bonding ?? NO_HANDLE,
      advertiser: opened.advertiser ?? NO_HANDLE,
      sync: opened.sync ?? NO_SYNC,
    });
    emitParameters(output, opened);
    emitPhy(output, opened);
  },

  timingChanged: emitParameters,
  securityChanged: emitParameters,
  phyUpdated: emitPhy,

  txOctetsChanged(output, state) {
    if (!output.since('6.0')) emitParameters(output, state);
  },

  dataLengthChanged: (output, { connection, txOctets, txTimeUs, rxOctets, rxTimeUs }) =>
    output.emit('connection_data_length', {
      connection,
      tx_data_len: txOctets,
      tx_time_us: txTimeUs,
      rx_data_len: rxOctets,
      rx_time_us: rxTimeUs,
    }),

  peerFeaturesRead: (output, read) => output.emit('connection_remote_used_features', read),

  statisticsRead: (output, statistics) =>
    output.emit('connection_statistics', {
      connection: statistics.connection,
      rssi_min: statistics.minRssiDbm ?? UNAVAILABLE_DBM,
      rssi_max: statistics.maxRssiDbm ?? UNAVAILABLE_DBM,
      num_total_connection_events: statistics.events >>> 0,
      num_missed_connection_events: statistics.missedEvents >>> 0,
      num_successful_connection_events: statistics.successfulEvents >>> 0,
      num_crc_errors: statistics.crcErrors >>> 0,
    }),

  timingRefused: (output, { connection }, why) =>
    output.emit('connection_set_parameters_failed', { connection }, why),

  connectionClosed: (output, { connection, cause }, why) =>
    output.emit('connection_closed', { reason: output.result(cause), connection }, why),
};

function medianRssi(link: Link): number {
  return Math.round(link.medianRssiDbm?.() ?? link.rssiDbm);
}

function emitParameters(output: Output, state: ConnectionState): void {
  output.emit('connection_parameters', parametersOf(state));
}

function emitPhy(output: Output, state: ConnectionState): void {
  output.emit('connection_phy_status', phyStatusOf(state));
}

/** What the link layer gained with each release, and the Core version, as LL_VERSION_IND numbers it, that has it. */
const GENERATIONS: readonly { since: string; coreVersion: number; features: LinkFeature[] }[] = [
  {
    since: '3.3',
    coreVersion: 0x0b,
    features: [
      'connectionlessCteTransmitter',
      'connectionlessCteReceiver',
      'powerControl',
      'powerChangeIndication',
    ],
  },
  { since: '4.0', coreVersion: 0x0c, features: ['syncTransferSender', 'syncTransferRecipient'] },
  { since: '6.0', coreVersion: 0x0d, features: ['privacy', 'pawrAdvertiser', 'pawrScanner'] },
  { since: '9.0', coreVersion: 0x0e, features: ['subrating', 'subratingHost'] },
];

export function connectionBehavior(output: Output): ConnectionBehavior {
  const generations = GENERATIONS.filter(({ since }) => output.since(since));
  const capabilities = {
    coreVersion: Math.max(...generations.map(({ coreVersion }) => coreVersion)),
    features: featureSet(generations.flatMap(({ features }) => features)),
  };
  return { capabilities, maxLatency: 499, reservesMinEventLength: false };
}
