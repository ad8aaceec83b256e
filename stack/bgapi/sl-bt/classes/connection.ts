/** The connection class: opening, closing, timing and PHY. */
import { AddressType, type Address } from '../../../../radio/address.ts';
import type { ConnectionBehavior } from '../../../behavior/connection.ts';
import { requireChoice } from '../../../core/refusal.ts';
import type { ConnectionState } from '../../../facts/connection.ts';
import {
  disableLatency,
  parametersOf,
  phyStatusOf,
  readChannelMap,
  setDefaultPhys,
  setDefaultTiming,
  setPhys,
  setTiming,
} from '../../common/connection.ts';
import { gapOnAir, primaryPhy } from '../../common/radio-parameters.ts';
import type { ClassName } from '../messages/index.ts';
import type { Events, Handlers, Output } from './ncp.ts';

const NO_HANDLE = 0xff;
const NO_SYNC = 0xffff;

const { public: PUBLIC, random: RANDOM } = AddressType;
const ADDRESS_TYPES = [PUBLIC, RANDOM, RANDOM, RANDOM, PUBLIC, RANDOM];

/** Tells static (1), resolvable (2) and non-resolvable (3) addresses apart, by their top two bits. */
function addressType({ type, value }: Address): number {
  return type === PUBLIC ? 0 : ([3, 2][parseInt(value.charAt(0), 16) >> 2] ?? 1);
}

export const connectionHandlers: Handlers<ClassName> = {
  connection_set_default_parameters: setDefaultTiming,
  connection_set_default_preferred_phy: setDefaultPhys,
  connection_set_parameters: setTiming,
  connection_set_preferred_phy: setPhys,
  connection_disable_slave_latency: disableLatency,
  connection_read_channel_map: readChannelMap,

  connection_open(firmware, { address, address_type, initiating_phy }) {
    const peer = { value: address, type: requireChoice('address_type', address_type, ADDRESS_TYPES) };
    const phy = primaryPhy('initiating_phy', initiating_phy);
    return { connection: gapOnAir(firmware).initiator.connect(peer, phy) };
  },

  connection_close: ({ gap }, { connection }) => gap.close(connection),
};

export const connectionEvents: Events = {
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

  timingRefused: (output, { connection }, why) =>
    output.emit('connection_set_parameters_failed', { connection }, why),

  connectionClosed: (output, { connection, cause }, why) =>
    output.emit('connection_closed', { reason: output.result(cause), connection }, why),
};

function emitParameters(output: Output, state: ConnectionState): void {
  output.emit('connection_parameters', parametersOf(state));
}

function emitPhy(output: Output, state: ConnectionState): void {
  output.emit('connection_phy_status', phyStatusOf(state));
}

export function connectionBehavior(_output: Output): ConnectionBehavior {
  return { reportsFeatures: true };
}
