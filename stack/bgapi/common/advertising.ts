/** The advertising commands that sl_bt kept of 2.13 under other names, and what the newer ones share with them. */
import { AddressType, isRandomAddress, type RandomKind } from '../../../radio/address.ts';
import { AdFlag } from '../../../radio/advertising-data.ts';
import { MS } from '../../../radio/base/clock.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../radio/channel-map.ts';
import { CONNECTION_INTERVAL_UNIT_US, SLOT_US } from '../../../radio/link.ts';
import { Refusal, requireChoice, requireOrder, requireRange } from '../../core/refusal.ts';
import type { AdvertisingSettings, Modes } from '../../gap/advertising/settings.ts';
import type { Firmware } from '../../system/firmware.ts';
import { LeGapConnectableMode, LeGapDiscoverableMode } from '../v2/messages/enums.ts';
import type { CommandParams } from '../v2/messages/index.ts';
import { gapOnAir, MAX_UINT16, noteReservedBits, primaryPhy, requirePhy } from './radio-parameters.ts';
import type { CommonHandlers } from './types.ts';

const MIN_INTERVAL_SLOTS = 0x20;
const MIN_PERIODIC_INTERVAL = 0x06;
const DURATION_UNIT_US = 10 * MS;
export const PERIODIC_INCLUDE_TX_POWER = 0x1;

/** The bit that stands for each setting in a command's flags. */
export type SettingFlags = { readonly [Name in keyof AdvertisingSettings]?: number };

export const CONFIGURATION_FLAGS = { legacy: 0x1, anonymous: 0x2, nonResolvable: 0x4, includeTxPower: 0x8 };

/** The flags that the stack advertises in each discoverable mode. */
export const DISCOVERY_FLAGS = {
  [LeGapDiscoverableMode.non_discoverable]: 0,
  [LeGapDiscoverableMode.limited_discoverable]: AdFlag.limitedDiscoverable,
  [LeGapDiscoverableMode.general_discoverable]: AdFlag.generalDiscoverable,
};

export const CONNECTABLE_MODES = {
  [LeGapConnectableMode.non_connectable]: { connectable: false, scannable: false },
  [LeGapConnectableMode.connectable_scannable]: { connectable: true, scannable: true },
  [LeGapConnectableMode.scannable_non_connectable]: { connectable: false, scannable: true },
  [LeGapConnectableMode.connectable_non_scannable]: { connectable: true, scannable: false },
};

const RANDOM_KINDS: Record<number, RandomKind> = { 1: 'static', 2: 'resolvable', 3: 'non-resolvable' };

export interface ModeParams {
  readonly discover: number;
  readonly connect: number;
}

interface IntervalParams {
  readonly interval_min: number;
  readonly interval_max: number;
}

export const advertisingHandlers: CommonHandlers<
  | 'le_gap_start_advertising'
  | 'le_gap_stop_advertising'
  | 'le_gap_start_periodic_advertising'
  | 'le_gap_stop_periodic_advertising'
  | 'le_gap_set_advertise_channel_map'
  | 'le_gap_set_advertise_report_scan_request'
  | 'le_gap_set_advertise_phy'
  | 'le_gap_set_advertise_tx_power'
  | 'le_gap_set_advertise_random_address'
  | 'le_gap_clear_advertise_random_address'
> = {
  le_gap_start_advertising: (firmware, params) =>
    gapOnAir(firmware).sets.get(params.handle).start(modesOf(params)),

  le_gap_stop_advertising: ({ gap }, { handle }) => gap.sets.get(handle).stop(),

  le_gap_start_periodic_advertising(firmware, params) {
    const includeTxPower = (params.flags & PERIODIC_INCLUDE_TX_POWER) !== 0;
    gapOnAir(firmware).sets.startPeriodic(params.handle, {
      intervalUs: periodicIntervalUs(params),
      includeTxPower,
    });
    noteReservedBits(firmware.context, 'flags', params.flags, PERIODIC_INCLUDE_TX_POWER);
  },

  le_gap_stop_periodic_advertising: ({ gap }, { handle }) => gap.sets.get(handle).stopPeriodic(),

  le_gap_set_advertise_channel_map: ({ gap }, params) =>
    gap.sets.get(params.handle).configure({ channelMap: channelMapOf(params) }),

  le_gap_set_advertise_report_scan_request({ gap }, { handle, report_scan_req }) {
    gap.sets.get(handle).configure({ reportScanRequests: report_scan_req !== 0 });
  },

  le_gap_set_advertise_phy({ gap }, { handle, primary_phy, secondary_phy }) {
    gap.sets.get(handle).configure({
      primaryPhy: primaryPhy('primary_phy', primary_phy),
      secondaryPhy: requirePhy('secondary_phy', secondary_phy),
    });
  },

  le_gap_set_advertise_tx_power({ gap }, { handle, power }) {
    gap.sets.get(handle).configure({ maxDeciDbm: power });
    return { set_power: gap.txPower.forAdvertising(power) };
  },

  le_gap_set_advertise_random_address({ gap, sm }, { handle, addr_type, address }) {
    const set = gap.sets.get(handle);
    const kind = requireChoice('addr_type', addr_type, RANDOM_KINDS);
    const value = kind === 'resolvable' ? sm.knownPeers.newPrivateAddress().value : address;
    if (!isRandomAddress(value, kind)) {
      throw new Refusal('invalid-parameter', `address is ${address}, which is not a ${kind} random address`);
    }
    set.useAddress({ value, type: AddressType.random });
    return { address_out: value };
  },

  le_gap_clear_advertise_random_address: ({ gap }, { handle }) => gap.sets.get(handle).useAddress(undefined),
};

export function timingSetter(maxIntervalSlots: number) {
  return ({ gap }: Firmware, params: CommandParams<'le_gap_set_advertise_timing'>): void =>
    gap.sets.get(params.handle).configure({
      intervalUs: intervalUsOf(params, maxIntervalSlots),
      durationUs: params.duration * DURATION_UNIT_US,
      maxEvents: params.maxevents,
    });
}

/** A command that turns the settings which it names on or off, and keeps the others. */
export function configurationSetter(known: SettingFlags, enabled: boolean) {
  return (
    { gap, context }: Firmware,
    { handle, configurations }: CommandParams<'le_gap_set_advertise_configuration'>,
  ): void => {
    const named = Object.entries(known).filter(([, bit]) => configurations & bit);
    gap.sets.get(handle).configure(Object.fromEntries(named.map(([setting]) => [setting, enabled])));
    noteReservedBits(context, 'configurations', configurations, allBits(known));
  };
}

export function allBits(flags: SettingFlags): number {
  return Object.values(flags).reduce((bits, bit) => bits | bit, 0);
}

export function modesOf({ discover, connect }: ModeParams): Modes {
  const { broadcast, user_data } = LeGapDiscoverableMode;
  const generated = { ...DISCOVERY_FLAGS, [broadcast]: 0, [user_data]: 0 };
  const flags = requireChoice('discover', discover, generated);
  return {
    flags: discover === user_data ? undefined : flags,
    ...requireChoice('connect', connect, CONNECTABLE_MODES),
  };
}

/** Checks a range of intervals, and picks from it. */
function shortestInterval(params: IntervalParams, least: number, most: number): number {
  requireRange('interval_min', params.interval_min, least, most);
  requireRange('interval_max', params.interval_max, least, most);
  requireOrder(params, 'interval_min', 'interval_max');
  return params.interval_min;
}

export function intervalUsOf(params: IntervalParams, most = MAX_UINT16): number {
  return shortestInterval(params, MIN_INTERVAL_SLOTS, most) * SLOT_US;
}

export function periodicIntervalUs(params: IntervalParams): number {
  return shortestInterval(params, MIN_PERIODIC_INTERVAL, MAX_UINT16) * CONNECTION_INTERVAL_UNIT_US;
}

export function channelMapOf({ channel_map }: { channel_map: number }): number {
  requireRange('channel_map', channel_map, 1, ALL_PRIMARY_CHANNELS);
  return channel_map;
}
