/** What the peers that serve a database share: they take one client at a time, and pair when asked. */
import type { AttributeTable } from '../../gatt-db/table.ts';
import type { Flash } from '../../ps-store/store.ts';
import type { App, AppChip } from '../app/app.ts';
import { Device } from '../device/device.ts';
import type { Site } from '../world/node.ts';
import { advertiseWhileFree } from './advertising.ts';
import { protect } from './protect.ts';
import type { PairingSpec, ServerSpec } from './schema.ts';
import { CANCEL_PASSKEY, setUp, stackedOptions } from './stacked.ts';

/** What sets one kind of server apart. */
export interface Profile {
  readonly table: AttributeTable;
  readonly app: App;
}

export function createServer(site: Site, spec: ServerSpec, flash: Flash, { table, app }: Profile): Device {
  const { requires = [], interval } = spec;
  const pairing = requires.includes('authenticated') ? { mitm: true, ...spec.pairing } : spec.pairing;
  const options = stackedOptions(site, spec, flash, protect(table, requires), (chip) => {
    setUp(chip, { ...spec, pairing });
    answerPairing(chip, pairing);
    advertiseWhileFree(chip, interval);
    app(chip);
  });
  return new Device(site, options);
}

function answerPairing(chip: AppChip, { passkey, confirm = true }: PairingSpec = {}): void {
  chip.on('sm_confirm_passkey', ({ connection }) =>
    chip.attempt('sm_passkey_confirm', { connection, confirm: Number(confirm) }),
  );
  chip.on('sm_passkey_request', ({ connection }) => {
    if (passkey === undefined) chip.log('cancels the pairing: it has no pairing.passkey to enter');
    chip.attempt('sm_enter_passkey', { connection, passkey: passkey ?? CANCEL_PASSKEY });
  });
}
