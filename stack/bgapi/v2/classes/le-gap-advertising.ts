import { requireChoice } from '../../../core/refusal.ts';
import type { AdvertisingSettings } from '../../../gap/advertising/settings.ts';
import type { Firmware } from '../../../system/firmware.ts';
import {
  setAdvertisingData,
  inlineData,
  OTA_KEYS,
  PACKETS,
  PACKETS_AND_TRAIN,
  storeOtaData,
  type Destination,
} from '../../common/advertising-data.ts';
import {
  advertisingHandlers,
  channelMapOf,
  CONFIGURATION_FLAGS,
  configurationSetter,
  intervalUsOf,
  modesOf,
  timingSetter,
  type ModeParams,
} from '../../common/advertising.ts';
import { gapOnAir, MAX_UINT16 } from '../../common/radio-parameters.ts';
import { LeGapAdvAddressType, LeGapConnectableMode, LeGapDiscoverableMode } from '../messages/enums.ts';
import type { Handlers } from './ncp.ts';

const OTA_PACKETS = Object.fromEntries(
  Object.entries(OTA_KEYS).map(([type, key]): [string, Destination] => [
    type,
    (data, _set, context) => storeOtaData(context, key, data),
  ]),
);
const DEPRECATED_DESTINATIONS: Record<number, Destination> = { ...PACKETS, ...OTA_PACKETS };
const DESTINATIONS: Record<number, Destination> = { ...PACKETS_AND_TRAIN, ...OTA_PACKETS };

export const leGapAdvertisingHandlers = {
  ...advertisingHandlers,
  le_gap_set_advertise_timing: timingSetter(MAX_UINT16),
  le_gap_set_advertise_configuration: configurationSetter(CONFIGURATION_FLAGS, true),
  le_gap_clear_advertise_configuration: configurationSetter(CONFIGURATION_FLAGS, false),

  le_gap_bt5_set_adv_data: (firmware, { handle, scan_rsp, adv_data }) =>
    setAdvertisingData(
      firmware,
      handle,
      inlineData(adv_data),
      requireChoice('scan_rsp', scan_rsp, DESTINATIONS),
    ),

  // The buffer is emptied even if the command is refused.
  le_gap_set_long_advertising_data: (firmware, { handle, packet_type }) =>
    setAdvertisingData(
      firmware,
      handle,
      firmware.dataBuffer.take(),
      requireChoice('packet_type', packet_type, DESTINATIONS),
    ),

  // Deprecated. Those without a handle act on the first set.

  le_gap_set_adv_data: (firmware, { scan_rsp, adv_data }) =>
    setAdvertisingData(
      firmware,
      0,
      inlineData(adv_data),
      requireChoice('scan_rsp', scan_rsp, DEPRECATED_DESTINATIONS),
    ),

  le_gap_set_mode: (firmware, params) => setMode(firmware, 0, params, {}),

  le_gap_bt5_set_mode(firmware, params) {
    const nonResolvable = requireChoice('address_type', params.address_type, {
      [LeGapAdvAddressType.identity_address]: false,
      [LeGapAdvAddressType.non_resolvable]: true,
    });
    setMode(firmware, params.handle, params, { maxEvents: params.maxevents, nonResolvable });
  },

  le_gap_set_adv_parameters({ gap }, params) {
    gap.sets.get(0).configure({ intervalUs: intervalUsOf(params), channelMap: channelMapOf(params) });
  },

  le_gap_bt5_set_adv_parameters({ gap }, params) {
    gap.sets.get(params.handle).configure({
      intervalUs: intervalUsOf(params),
      channelMap: channelMapOf(params),
      reportScanRequests: params.report_scan !== 0,
    });
  },

  le_gap_set_adv_timeout: ({ gap }, { maxevents }) => gap.sets.get(0).configure({ maxEvents: maxevents }),
} satisfies Partial<Handlers<'le_gap'>>;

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
  if (stops) firmware.gap.sets.get(handle).stop();
  else gapOnAir(firmware).sets.get(handle).start(modesOf(params), changes);
}
