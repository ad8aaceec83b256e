/** What the connection commands and events of both dialects do, whatever their names. */
import {
  CONNECTION_INTERVAL_UNIT_US,
  SLOT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type PhyPreference,
  type TimingRequest,
} from '../../../radio/link.ts';
import { ALL_PHYS, PhyBit, PhyRateBit } from '../../../radio/phy.ts';
import type { Context } from '../../core/context.ts';
import { requireFlag, requireOrder, requireRange } from '../../core/refusal.ts';
import { SecurityLevel, type ConnectionState } from '../../facts/connection.ts';
import { MAX_TIMEOUT, MIN_TIMEOUT, requireTiming } from '../../l2cap/connection-parameters.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { CommandParams, EventParams } from '../v2/messages/index.ts';
import { phySet } from './radio-parameters.ts';

/** BGAPI has a bit of its own for the Coded PHY's faster rate. A set of PHYs has one for both. */
const CODED_S2 = PhyRateBit['coded-s2'];

type TimingParams = CommandParams<'le_gap_set_conn_timing_parameters'>;

function timingOf({ behavior }: Context, params: TimingParams): TimingRequest {
  requireRange('latency', params.latency, 0, behavior.connection.maxLatency);
  return requireTiming(params);
}

/** The longest that a connection event may last. Nothing competes for the radio, so the minimum is always met. */
function eventLengthUs(context: Context, params: TimingParams): number {
  requireOrder(params, 'min_ce_length', 'max_ce_length');
  if (params.min_ce_length !== 0 && context.behavior.connection.reservesMinEventLength) {
    context.mistake(
      'reserved-value',
      `min_ce_length is ${params.min_ce_length}, but is reserved and should be 0`,
    );
  }
  return params.max_ce_length * SLOT_US;
}

export function setDefaultTiming({ gap, context }: Firmware, params: TimingParams): void {
  const timing = timingOf(context, params);
  gap.links.defaultEventLengthUs = eventLengthUs(context, params);
  gap.links.defaultTiming = timing;
}

export function setDefaultPhys(
  { gap }: Firmware,
  { preferred_phy, accepted_phy }: CommandParams<'le_gap_set_conn_phy'>,
): void {
  gap.links.defaultPhys = {
    preferred: phySet('preferred_phy', preferred_phy),
    accepted: phySet('accepted_phy', accepted_phy),
    coding: 'coded-s8',
  };
}

export function setTiming(
  { gap, context }: Firmware,
  params: CommandParams<'le_connection_set_timing_parameters'>,
): void {
  const control = gap.links.control(params.connection);
  const timing = timingOf(context, params);
  control.limitEventLength(eventLengthUs(context, params));
  control.requestTiming(timing);
}

export function setPhys(
  { gap }: Firmware,
  { connection, preferred_phy, accepted_phy }: CommandParams<'le_connection_set_preferred_phy'>,
): void {
  const control = gap.links.control(connection);
  control.requestPhy(preferredPhys('preferred_phy', preferred_phy), phySet('accepted_phy', accepted_phy));
}

export function disableLatency(
  { gap }: Firmware,
  { connection, disable }: CommandParams<'le_connection_disable_slave_latency'>,
): void {
  gap.links.control(connection).useLatency(!requireFlag('disable', disable));
}

export function readChannelMap(
  { connections }: Firmware,
  { connection }: { connection: number },
): { channel_map: Buffer } {
  return { channel_map: connections.get(connection).link.channelMap };
}

export function preferredPhys(name: string, value: number): Omit<PhyPreference, 'accepted'> {
  const bits = phySet(name, value, ALL_PHYS | CODED_S2);
  if ((bits & CODED_S2) === 0) return { preferred: bits, coding: 'coded-s8' };
  return { preferred: (bits & ALL_PHYS) | PhyBit['coded-s2'], coding: 'coded-s2' };
}

/** Reads a supervision timeout. */
export function timeoutUs(name: string, units: number): number {
  requireRange(name, units, MIN_TIMEOUT, MAX_TIMEOUT);
  return units * SUPERVISION_TIMEOUT_UNIT_US;
}

export function securityMode(level: SecurityLevel): number {
  return level - SecurityLevel.none;
}

export function parametersOf({
  connection,
  timing,
  securityLevel,
  txOctets,
}: ConnectionState): EventParams<'le_connection_parameters'> {
  return {
    connection,
    interval: timing.intervalUs / CONNECTION_INTERVAL_UNIT_US,
    latency: timing.latency,
    timeout: timing.timeoutUs / SUPERVISION_TIMEOUT_UNIT_US,
    security_mode: securityMode(securityLevel),
    txsize: txOctets,
  };
}

export function phyStatusOf({ connection, phy }: ConnectionState): EventParams<'le_connection_phy_status'> {
  return { connection, phy: PhyRateBit[phy] };
}
