/** What the peers that serve a database share: they advertise while nobody is connected, and pair when asked. */
import type { AttributeTable } from '../../gatt-db/table.ts';
import type { Flash } from '../../ps-store/store.ts';
import { LeGapConnectableMode, LeGapDiscoverableMode } from '../../stack/bgapi/enums.ts';
import type { App, AppChip } from '../app/app.ts';
import { Device } from '../device/device.ts';
import { durationUs } from '../world/duration.ts';
import type { Site } from '../world/node.ts';
import { protect } from './protect.ts';
import type { ServerSpec } from './schema.ts';
import { CANCEL_PASSKEY, setUp, stackedOptions } from './stacked.ts';

export const DEFAULT_ADVERTISING_INTERVAL = '100ms';
const ADVERTISING_UNIT_US = 625;
const ADVERTISING_SET = 0;

/** What sets one kind of server apart. */
export interface Profile {
  readonly table: AttributeTable;
  readonly app: App;
}

export function createServer(site: Site, spec: ServerSpec, flash: Flash, { table, app }: Profile): Device {
  const mitm = spec.requires?.includes('authenticated') ? { mitm: true } : {};
  const options = stackedOptions(site, spec, flash, protect(table, spec.requires ?? []), (chip) => {
    setUp(chip, { ...spec, pairing: { ...mitm, ...spec.pairing } });
    answerPairing(chip, spec);
    advertiseWhileFree(chip, spec);
    app(chip);
  });
  return new Device(site, options);
}

function answerPairing(chip: AppChip, { pairing }: ServerSpec): void {
  chip.on('sm_confirm_passkey', ({ connection }) =>
    chip.attempt('sm_passkey_confirm', { connection, confirm: 1 }),
  );
  chip.on('sm_passkey_request', ({ connection }) => {
    if (pairing?.passkey === undefined) chip.log('cancels the pairing: it has no pairing.passkey to enter');
    chip.attempt('sm_enter_passkey', { connection, passkey: pairing?.passkey ?? CANCEL_PASSKEY });
  });
}

function advertiseWhileFree(chip: AppChip, { interval = DEFAULT_ADVERTISING_INTERVAL }: ServerSpec): void {
  const units = Math.round(durationUs(interval) / ADVERTISING_UNIT_US);
  chip.call('le_gap_set_advertise_timing', {
    handle: ADVERTISING_SET,
    interval_min: units,
    interval_max: units,
    duration: 0,
    maxevents: 0,
  });
  const advertise = (): void => {
    chip.call('le_gap_start_advertising', {
      handle: ADVERTISING_SET,
      discover: LeGapDiscoverableMode.general_discoverable,
      connect: LeGapConnectableMode.connectable_scannable,
    });
  };
  chip.on('system_boot', advertise);
  chip.on('le_connection_closed', advertise);
}
