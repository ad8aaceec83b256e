/** What the connection commands and events of both dialects do, whatever their names. */
import {
  CONNECTION_INTERVAL_UNIT_US,
  SUPERVISION_TIMEOUT_UNIT_US,
  type PhyPreference,
} from '../../../radio/link.ts';
import { ALL_PHYS, PhyBit, type Phy } from '../../../radio/phy.ts';
import { requireFlag } from '../../core/refusal.ts';
import { SecurityLevel, type ConnectionState } from '../../facts/connection.ts';
import { requireTiming } from '../../l2cap/connection-parameters.ts';
import type { Firmware } from '../../system/firmware.ts';
import type { CommandParams, EventParams } from '../v2/messages/index.ts';
import { eventLengthUs, phySet } from './radio-parameters.ts';

/** BGAPI has a bit of its own for the Coded PHY's faster rate. The link layer has one for both. */
const CODED_S2 = 0x08;
export const PHY_CODING: Readonly<Record<Phy, number>> = {
  '1m': 1,
  '2m': 2,
  'coded-s8': 4,
  'coded-s2': CODED_S2,
};

interface OnConnection {
  readonly connection: number;
}

export function setDefaultTiming(
  { gap, context }: Firmware,
  params: CommandParams<'le_gap_set_conn_timing_parameters'>,
): void {
  const timing = requireTiming(params);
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
  const timing = requireTiming(params);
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
  { connection }: OnConnection,
): { channel_map: Buffer } {
  return { channel_map: connections.get(connection).link.channelMap };
}

export function preferredPhys(name: string, value: number): Omit<PhyPreference, 'accepted'> {
  const bits = phySet(name, value, ALL_PHYS | CODED_S2);
  if ((bits & CODED_S2) === 0) return { preferred: bits, coding: 'coded-s8' };
  return { preferred: (bits & ALL_PHYS) | PhyBit['coded-s2'], coding: 'coded-s2' };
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
  return { connection, phy: PHY_CODING[phy] };
}
