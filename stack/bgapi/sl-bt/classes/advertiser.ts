/** The advertiser class with its superseded commands, and the legacy, extended and periodic advertisers. */
import type { Address } from '../../../../radio/address.ts';
import { MAX_LEGACY_DATA_BYTES } from '../../../../radio/advertising-data.ts';
import { HciStatus } from '../../../../radio/hci-status.ts';
import { Refusal, requireChoice } from '../../../core/refusal.ts';
import { hciCause } from '../../../facts/cause.ts';
import type { TrainRequest } from '../../../gap/advertising/periodic.ts';
import { requireLength } from '../../../gap/advertising/rules.ts';
import type { AdvertisingSettings, Modes } from '../../../gap/advertising/settings.ts';
import {
  setAdvertisingData,
  inlineData,
  PACKETS,
  PACKETS_AND_TRAIN,
  toTrain,
  type Destination,
} from '../../common/advertising-data.ts';
import {
  advertisingHandlers as common,
  allBits,
  CONFIGURATION_FLAGS,
  configurationSetter,
  CONNECTABLE_MODES,
  DISCOVERY_FLAGS,
  PERIODIC_INCLUDE_TX_POWER,
  periodicIntervalUs,
  timingSetter,
  type SettingFlags,
} from '../../common/advertising.ts';
import { NO_HANDLE } from '../../common/placeholders.ts';
import { gapOnAir, MAX_UINT16, noteReservedBits } from '../../common/radio-parameters.ts';
import { scanRequestFields } from '../../common/scanner-reports.ts';
import { slBtPeerAddress } from './addresses.ts';
import type { Events, Handlers, Ncp } from './ncp.ts';

/** Before 9.0 an interval may have 24 bits. */
const MAX_WIDE_INTERVAL_SLOTS = 0xffffff;
const AUTO_START_EXTENDED = 0x2;

const ADDRESS_FLAGS = { nonResolvable: 0x04, identityInPrivacy: 0x10 };
/** From 6.0, which has the accept list. */
const SET_FLAGS = { ...ADDRESS_FLAGS, filterScans: 0x20, filterConnections: 0x40 };
const EXTENDED_FLAGS = { anonymous: 0x1, includeTxPower: 0x2 };
const SUPERSEDED_FLAGS = { ...CONFIGURATION_FLAGS, ...ADDRESS_FLAGS };

const { 0: NEITHER, 2: BOTH, 3: SCANNABLE, 4: CONNECTABLE } = CONNECTABLE_MODES;
const LEGACY_MODES = { 0: NEITHER, 2: BOTH, 3: SCANNABLE };
const EXTENDED_MODES = { 0: NEITHER, 3: SCANNABLE, 4: CONNECTABLE };
const IS_HIGH_DUTY = { 1: true, 5: false };
const LEGACY_PDUS = { legacy: true, primaryPhy: '1m' } as const;

interface OnSet {
  readonly advertising_set: number;
}

interface ExtendedParams extends OnSet {
  readonly connect: number;
  readonly flags: number;
}

/** Takes over a handler that knows the set as `handle`. */
function onSet<Params, Result>(handler: (firmware: Ncp, params: Params & { handle: number }) => Result) {
  return (firmware: Ncp, params: Omit<Params, 'handle'> & OnSet): Result =>
    handler(firmware, { ...(params as Params), handle: params.advertising_set });
}

/** The two commands for a set's address call an unknown set an invalid parameter. */
function addressedSet({ gap }: Ncp, { advertising_set: handle }: OnSet): { handle: number } {
  if (gap.sets.has(handle)) return { handle };
  throw new Refusal('invalid-parameter', `advertising set ${handle} has not been created`);
}

function readFlags({ context }: Ncp, flags: number, known: SettingFlags): Partial<AdvertisingSettings> {
  noteReservedBits(context, 'flags', flags, allBits(known));
  return Object.fromEntries(Object.entries(known).map(([setting, bit]) => [setting, (flags & bit) !== 0]));
}

function start(firmware: Ncp, { advertising_set }: OnSet, modes: Omit<Modes, 'flags'>): void {
  gapOnAir(firmware)
    .sets.get(advertising_set)
    .start({ ...modes, flags: undefined });
}

function extendedModes(firmware: Ncp, { connect, flags }: ExtendedParams): Omit<Modes, 'flags'> {
  return {
    ...requireChoice('connect', connect, EXTENDED_MODES),
    overrides: { ...readFlags(firmware, flags, EXTENDED_FLAGS), legacy: false },
  };
}

function targetOf({ peer_addr, peer_addr_type }: { peer_addr: string; peer_addr_type: number }): Address {
  return slBtPeerAddress({ address: peer_addr, address_type: peer_addr_type });
}

function generateDataHandler(legacy: boolean) {
  return ({ gap }: Ncp, { advertising_set, discover }: OnSet & { discover: number }): void =>
    gap.sets.get(advertising_set).generateData(legacy, requireChoice('discover', discover, DISCOVERY_FLAGS));
}

const toExtended: Destination = (data, set) => set.setExtendedData(data);

/** For both kinds of train. */
export function startTrain(
  firmware: Ncp,
  { advertising_set, flags }: OnSet & { flags: number },
  request: Omit<TrainRequest, 'includeTxPower'>,
): void {
  const includeTxPower = (flags & PERIODIC_INCLUDE_TX_POWER) !== 0;
  gapOnAir(firmware).sets.startPeriodic(
    advertising_set,
    { ...request, includeTxPower },
    !(flags & AUTO_START_EXTENDED),
  );
  noteReservedBits(firmware.context, 'flags', flags, PERIODIC_INCLUDE_TX_POWER | AUTO_START_EXTENDED);
}

export const stopTrain = onSet(common.le_gap_stop_periodic_advertising);

export const advertiserHandlers: Handlers<
  'advertiser' | 'legacy_advertiser' | 'extended_advertiser' | 'periodic_advertiser'
> = {
  advertiser_create_set: ({ gap }) => ({ handle: gap.sets.create() }),
  advertiser_delete_set: ({ gap }, { advertising_set }) => gap.sets.delete(advertising_set),
  advertiser_configure: (firmware, { advertising_set, flags }) =>
    firmware.gap.sets
      .get(advertising_set)
      .configure(readFlags(firmware, flags, firmware.output.since('6.0') ? SET_FLAGS : ADDRESS_FLAGS)),
  advertiser_set_timing: (firmware, params) =>
    onSet(timingSetter(firmware.output.since('9.0') ? MAX_UINT16 : MAX_WIDE_INTERVAL_SLOTS))(
      firmware,
      params,
    ),
  advertiser_set_channel_map: onSet(common.le_gap_set_advertise_channel_map),
  advertiser_set_report_scan_request: onSet(common.le_gap_set_advertise_report_scan_request),
  advertiser_set_tx_power: onSet(common.le_gap_set_advertise_tx_power),
  advertiser_set_random_address: (firmware, params) =>
    common.le_gap_set_advertise_random_address(firmware, { ...params, ...addressedSet(firmware, params) }),
  advertiser_clear_random_address: (firmware, params) =>
    common.le_gap_clear_advertise_random_address(firmware, addressedSet(firmware, params)),
  advertiser_stop: onSet(common.le_gap_stop_advertising),

  legacy_advertiser_set_data(firmware, { advertising_set, type, data }) {
    requireLength(data, MAX_LEGACY_DATA_BYTES, 'legacy advertising');
    setAdvertisingData(firmware, advertising_set, data, requireChoice('type', type, PACKETS));
  },
  legacy_advertiser_generate_data: generateDataHandler(true),
  legacy_advertiser_start: (firmware, params) =>
    start(firmware, params, {
      ...requireChoice('connect', params.connect, LEGACY_MODES),
      overrides: LEGACY_PDUS,
    }),
  legacy_advertiser_start_directed(firmware, params) {
    const directed = {
      peer: targetOf(params),
      highDuty: requireChoice('connect', params.connect, IS_HIGH_DUTY),
    };
    start(firmware, params, { ...CONNECTABLE, directed, overrides: LEGACY_PDUS });
  },

  extended_advertiser_set_phy: onSet(common.le_gap_set_advertise_phy),
  extended_advertiser_set_data: (firmware, { advertising_set, data }) =>
    setAdvertisingData(firmware, advertising_set, inlineData(data), toExtended),
  extended_advertiser_set_long_data: (firmware, { advertising_set }) =>
    setAdvertisingData(firmware, advertising_set, firmware.dataBuffer.take(), toExtended),
  extended_advertiser_generate_data: generateDataHandler(false),
  extended_advertiser_start: (firmware, params) => start(firmware, params, extendedModes(firmware, params)),
  extended_advertiser_start_directed: (firmware, params) =>
    start(firmware, params, {
      ...extendedModes(firmware, params),
      directed: { peer: targetOf(params), highDuty: false },
    }),

  periodic_advertiser_set_data: (firmware, { advertising_set, data }) =>
    setAdvertisingData(firmware, advertising_set, data, toTrain),
  periodic_advertiser_set_long_data: (firmware, { advertising_set }) =>
    setAdvertisingData(firmware, advertising_set, firmware.dataBuffer.take(), toTrain),
  periodic_advertiser_start: (firmware, params) =>
    startTrain(firmware, params, { intervalUs: periodicIntervalUs(params) }),
  periodic_advertiser_stop: stopTrain,

  // Superseded in 4.0, and gone from 8.0.

  advertiser_set_phy: onSet(common.le_gap_set_advertise_phy),
  advertiser_set_configuration: onSet(configurationSetter(SUPERSEDED_FLAGS, true)),
  advertiser_clear_configuration: onSet(configurationSetter(SUPERSEDED_FLAGS, false)),
  advertiser_set_data: (firmware, { advertising_set, packet_type, adv_data }) =>
    setAdvertisingData(
      firmware,
      advertising_set,
      inlineData(adv_data),
      requireChoice('packet_type', packet_type, PACKETS_AND_TRAIN),
    ),
  advertiser_set_long_data: (firmware, { advertising_set, packet_type }) =>
    setAdvertisingData(
      firmware,
      advertising_set,
      firmware.dataBuffer.take(),
      requireChoice('packet_type', packet_type, PACKETS_AND_TRAIN),
    ),
  advertiser_start: onSet(common.le_gap_start_advertising),
  advertiser_start_periodic_advertising: onSet(common.le_gap_start_periodic_advertising),
  advertiser_stop_periodic_advertising: stopTrain,
};

export const advertiserEvents: Events = {
  advertisingEnded({ emit, result, since }, { set, highDuty }) {
    if (highDuty && since('4.0')) {
      const closed = { reason: result(hciCause(HciStatus.advertisingTimeout)), connection: NO_HANDLE };
      emit('connection_closed', closed, `the target of set ${set} did not connect in time`);
    }
    emit('advertiser_timeout', { handle: set });
  },
  trainEventEnded: ({ emit }, { set, eventCounter, sent }) =>
    emit('periodic_advertiser_status', {
      advertising_set: set,
      status: Number(!sent),
      event_counter: eventCounter,
    }),
  scanRequested: ({ emit }, request) => emit('advertiser_scan_request', scanRequestFields(request)),
};
