/** What the peers that serve a database share: they take one client at a time, and pair when asked. */
import type { AttributeTable } from '../../../gatt-db/table.ts';
import type { Flash } from '../../../ps-store/store.ts';
import type { PairingSpec, ServerSpec } from '../../config/peers.ts';
import type { NodeContext } from '../core/node.ts';
import { Device } from '../device/device.ts';
import type { App, AppChip } from '../scripts/app.ts';
import { advertiseWhileFree } from './advertising.ts';
import { CANCEL_PASSKEY, geckoPeerOptions, setUp } from './gecko-peer.ts';
import { protect } from './protect.ts';

/** What sets one kind of server apart. */
export interface Profile {
  readonly table: AttributeTable;
  readonly app: App;
}

export function createServer(
  context: NodeContext,
  spec: ServerSpec,
  flash: Flash,
  { table, app }: Profile,
): Device {
  const { requires = [], interval } = spec;
  const pairing = requires.includes('authenticated') ? { mitm: true, ...spec.pairing } : spec.pairing;
  const options = geckoPeerOptions(context, spec, flash, protect(table, requires), (chip) => {
    setUp(chip, { ...spec, pairing });
    answerPairing(chip, pairing);
    advertiseWhileFree(chip, interval);
    app(chip);
  });
  return new Device(context, options);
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
