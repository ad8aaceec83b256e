/** A server advertises whenever nobody is connected to it. */
import { Uuids } from '../../../gatt-db/uuid.ts';
import {
  AD_HEADER_BYTES,
  adStructure,
  AdType,
  MAX_LEGACY_DATA_BYTES,
} from '../../../radio/advertising-data.ts';
import { SLOT_US } from '../../../radio/link.ts';
import { LeGapConnectableMode, LeGapDiscoverableMode } from '../../../stack/bgapi/v2/messages/enums.ts';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { FIRST_HANDLE } from '../../../stack/gatt/att/pdus.ts';
import { durationUs, type Duration } from '../../config/duration.ts';
import type { AppChip } from '../scripts/app.ts';

export const DEFAULT_ADVERTISING_INTERVAL = '100ms';
const ADVERTISING_SET = 0;
const SCAN_RESPONSE = 1;
const MAX_NAME_BYTES = MAX_LEGACY_DATA_BYTES - AD_HEADER_BYTES;
const RETRY_MS = 1000;

export function advertiseWhileFree(chip: AppChip, interval: Duration = DEFAULT_ADVERTISING_INTERVAL): void {
  const units = Math.round(durationUs(interval) / SLOT_US);
  chip.call('le_gap_set_advertise_timing', {
    handle: ADVERTISING_SET,
    interval_min: units,
    interval_max: units,
    duration: 0,
    maxevents: 0,
  });
  chip.on('system_boot', () => advertise(chip));
  chip.on('le_connection_closed', () => advertise(chip));
}

function advertise(chip: AppChip): void {
  const { result } = chip.attempt('le_gap_start_advertising', {
    handle: ADVERTISING_SET,
    discover: LeGapDiscoverableMode.general_discoverable,
    connect: LeGapConnectableMode.connectable_scannable,
  });
  if (result === results.success) putNameInScanResponse(chip);
  else chip.after(RETRY_MS, () => advertise(chip));
}

/** The stack's own data shortens the name to fit beside the services, and leaves it out under privacy. */
function putNameInScanResponse(chip: AppChip): void {
  const found = chip.attempt('gatt_server_find_attribute', { start: FIRST_HANDLE, type: Uuids.deviceName });
  if (found.result !== results.success) return;
  const { value: name } = chip.attempt('gatt_server_read_attribute_value', {
    attribute: found.attribute,
    offset: 0,
  });
  if (name.length === 0) return;
  const type = name.length > MAX_NAME_BYTES ? AdType.shortenedName : AdType.completeName;
  chip.attempt('le_gap_bt5_set_adv_data', {
    handle: ADVERTISING_SET,
    scan_rsp: SCAN_RESPONSE,
    adv_data: adStructure(type, name.subarray(0, MAX_NAME_BYTES)),
  });
}
