import { AddressType, isRandomAddress, type RandomKind } from '../../../../radio/address.ts';
import { AdFlag } from '../../../../radio/advertising-data.ts';
import { MS } from '../../../../radio/base/clock.ts';
import { ALL_PRIMARY_CHANNELS } from '../../../../radio/channel-map.ts';
import { CONNECTION_INTERVAL_UNIT_US, SLOT_US } from '../../../../radio/link.ts';
import type { Phy } from '../../../../radio/phy.ts';
import { Refusal, requireChoice, requireOrder, requireRange } from '../../../core/refusal.ts';
import type { AdvertisingSettings, Modes } from '../../../gap/advertising/settings.ts';
import type { Firmware } from '../../../system/firmware.ts';
import { gapOnAir, MAX_UINT16, noteReservedBits, primaryPhy } from '../../common/radio-parameters.ts';
import {
  LeGapAdvAddressType,
  LeGapConnectableMode,
  LeGapDiscoverableMode,
  LeGapPhyType,
} from '../messages/enums.ts';
import type { Handlers } from './ncp.ts';

const MIN_INTERVAL = 0x20;
const MIN_PERIODIC_INTERVAL = 0x06;
const DURATION_UNIT_US = 10 * MS;
const PERIODIC_INCLUDE_TX_POWER = 0x1;
const CONFIGURATION_FLAGS = { legacy: 0x1, anonymous: 0x2, nonResolvable: 0x4, includeTxPower: 0x8 } as const;
const ALL_CONFIGURATION_FLAGS = 0xf;

const DISCOVERABLE_MODES: Record<number, Pick<Modes, 'flags'>> = {
  [LeGapDiscoverableMode.non_discoverable]: { flags: 0 },
  [LeGapDiscoverableMode.limited_discoverable]: { flags: AdFlag.limitedDiscoverable },
  [LeGapDiscoverableMode.general_discoverable]: { flags: AdFlag.generalDiscoverable },
  [LeGapDiscoverableMode.broadcast]: { flags: 0 },
  [LeGapDiscoverableMode.user_data]: { flags: undefined },
};

const CONNECTABLE_MODES: Record<number, Omit<Modes, 'flags'>> = {
  [LeGapConnectableMode.non_connectable]: { connectable: false, scannable: false },
  [LeGapConnectableMode.connectable_scannable]: { connectable: true, scannable: true },
  [LeGapConnectableMode.scannable_non_connectable]: { connectable: false, scannable: true },
  [LeGapConnectableMode.connectable_non_scannable]: { connectable: true, scannable: false },
};

const SECONDARY_PHYS: Record<number, Phy> = {
  [LeGapPhyType['1m']]: '1m',
  [LeGapPhyType['2m']]: '2m',
  [LeGapPhyType.coded]: 'coded-s8',
};

const RANDOM_KINDS: Record<number, RandomKind> = { 1: 'static', 2: 'resolvable', 3: 'non-resolvable' };

interface ModeParams {
  readonly discover: number;
  readonly connect: number;
}

interface IntervalParams {
  readonly interval_min: number;
  readonly interval_max: number;
}

export const advertisingHandlers = {
  le_gap_start_advertising(firmware, params) {
    gapOnAir(firmware).advertisingSet(params.handle).start(modesOf(params));
  },

  le_gap_stop_advertising: ({ gap }, { handle }) => gap.advertisingSet(handle).stop(),

  le_gap_start_periodic_advertising(firmware, params) {
    const intervalUs = shortestInterval(params, MIN_PERIODIC_INTERVAL) * CONNECTION_INTERVAL_UNIT_US;
    const includeTxPower = (params.flags & PERIODIC_INCLUDE_TX_POWER) !== 0;
    gapOnAir(firmware).advertisingSet(params.handle).startPeriodic(intervalUs, includeTxPower);
    noteReservedBits(firmware.context, 'flags', params.flags, PERIODIC_INCLUDE_TX_POWER);
  },

  le_gap_stop_periodic_advertising: ({ gap }, { handle }) => gap.advertisingSet(handle).stopPeriodic(),

  le_gap_set_advertise_timing({ gap }, params) {
    gap.advertisingSet(params.handle).configure({
      intervalUs: intervalUsOf(params),
      durationUs: params.duration * DURATION_UNIT_US,
      maxEvents: params.maxevents,
    });
  },

  le_gap_set_advertise_channel_map({ gap }, params) {
    gap.advertisingSet(params.handle).configure({ channelMap: channelMapOf(params) });
  },

  le_gap_set_advertise_report_scan_request({ gap }, { handle, report_scan_req }) {
    gap.advertisingSet(handle).configure({ reportScanRequests: report_scan_req !== 0 });
  },

  le_gap_set_advertise_phy({ gap }, { handle, primary_phy, secondary_phy }) {
    gap.advertisingSet(handle).configure({
      primaryPhy: primaryPhy('primary_phy', primary_phy),
      secondaryPhy: requireChoice('secondary_phy', secondary_phy, SECONDARY_PHYS),
    });
  },

  le_gap_set_advertise_tx_power({ gap }, { handle, power }) {
    gap.advertisingSet(handle).configure({ maxPower: power });
    return { set_power: gap.txPower.forAdvertising(power) };
  },

  le_gap_set_advertise_configuration: (firmware, params) => changeConfiguration(firmware, params, true),

  le_gap_clear_advertise_configuration: (firmware, params) => changeConfiguration(firmware, params, false),

  le_gap_set_advertise_random_address({ gap, sm }, { handle, addr_type, address }) {
    const set = gap.advertisingSet(handle);
    const kind = requireChoice('addr_type', addr_type, RANDOM_KINDS);
    const value = kind === 'resolvable' ? sm.knownPeers.newPrivateAddress().value : address;
    if (!isRandomAddress(value, kind)) {
      throw new Refusal('invalid-parameter', `address is ${address}, which is not a ${kind} random address`);
    }
    set.useAddress({ value, type: AddressType.random });
    return { address_out: value };
  },

  le_gap_clear_advertise_random_address: ({ gap }, { handle }) =>
    gap.advertisingSet(handle).useAddress(undefined),

  // Deprecated. Those without a handle act on the first set.

  le_gap_set_mode: (firmware, params) => setMode(firmware, 0, params, {}),

  le_gap_bt5_set_mode(firmware, params) {
    const nonResolvable = requireChoice('address_type', params.address_type, {
      [LeGapAdvAddressType.identity_address]: false,
      [LeGapAdvAddressType.non_resolvable]: true,
    });
    setMode(firmware, params.handle, params, { maxEvents: params.maxevents, nonResolvable });
  },

  le_gap_set_adv_parameters({ gap }, params) {
    gap.advertisingSet(0).configure({ intervalUs: intervalUsOf(params), channelMap: channelMapOf(params) });
  },

  le_gap_bt5_set_adv_parameters({ gap }, params) {
    gap.advertisingSet(params.handle).configure({
      intervalUs: intervalUsOf(params),
      channelMap: channelMapOf(params),
      reportScanRequests: params.report_scan !== 0,
    });
  },

  le_gap_set_adv_timeout: ({ gap }, { maxevents }) =>
    gap.advertisingSet(0).configure({ maxEvents: maxevents }),
} satisfies Partial<Handlers<'le_gap'>>;

function modesOf({ discover, connect }: ModeParams): Modes {
  return {
    ...requireChoice('discover', discover, DISCOVERABLE_MODES),
    ...requireChoice('connect', connect, CONNECTABLE_MODES),
  };
}

/** To the deprecated commands, neither discoverable nor connectable means "stop". */
function setMode(
  firmware: Firmware,
  handle: number,
  params: ModeParams,
  changes: Partial<AdvertisingSettings>,
): void {
  const stops =
    params.discover === LeGapDiscoverableMode.non_discoverable &&
    params.connect === LeGapConnectableMode.non_connectable;
  if (stops) firmware.gap.advertisingSet(handle).stop();
  else gapOnAir(firmware).advertisingSet(handle).start(modesOf(params), changes);
}

function changeConfiguration(
  { gap, context }: Firmware,
  { handle, configurations }: { handle: number; configurations: number },
  enabled: boolean,
): void {
  const named = Object.entries(CONFIGURATION_FLAGS).filter(([, bit]) => configurations & bit);
  gap.advertisingSet(handle).configure(Object.fromEntries(named.map(([setting]) => [setting, enabled])));
  noteReservedBits(context, 'configurations', configurations, ALL_CONFIGURATION_FLAGS);
}

/** Checks a range of intervals, and picks from it. */
function shortestInterval(params: IntervalParams, least: number): number {
  requireRange('interval_min', params.interval_min, least, MAX_UINT16);
  requireRange('interval_max', params.interval_max, least, MAX_UINT16);
  requireOrder(params, 'interval_min', 'interval_max');
  return params.interval_min;
}

function intervalUsOf(params: IntervalParams): number {
  return shortestInterval(params, MIN_INTERVAL) * SLOT_US;
}

function channelMapOf({ channel_map }: { channel_map: number }): number {
  requireRange('channel_map', channel_map, 1, ALL_PRIMARY_CHANNELS);
  return channel_map;
}
