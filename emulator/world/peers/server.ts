/** What the peers that serve a database share: they take one client at a time, and pair when asked. */
import type { AttributeTable } from '../../../gatt-db/table.ts';
import type { Flash } from '../../../ps-store/store.ts';
import type { PairingSpec, PeerValues, ServerSpec } from '../../config/peers.ts';
import type { NodeContext, Settable } from '../core/node.ts';
import type { App, AppChip } from '../scripts/app.ts';
import { advertiseWhileFree } from './advertising.ts';
import { DirectedRadio } from './directed-radio.ts';
import { CANCEL_PASSKEY, GeckoPeer } from './gecko-peer.ts';
import { protect } from './protect.ts';

/** What sets one kind of server apart. */
export interface Profile {
  readonly table: AttributeTable;
  readonly app: App;
  readonly settable?: {
    readonly keys: Settable['keys'];
    /** As `Settable.prepare`. `isRunning` says whether the app can be told at once. */
    prepare(values: PeerValues): (isRunning: boolean) => void;
  };
}

/** Where `spec.directed` names a central, it does so by address. */
export class Server extends GeckoPeer {
  readonly settable: Settable | undefined;

  constructor(context: NodeContext, spec: ServerSpec, flash: Flash, { table, app, settable }: Profile) {
    const { requires = [], interval, directed = false } = spec;
    const pairing = requires.includes('authenticated') ? { mitm: true, ...spec.pairing } : spec.pairing;
    let isRunning = false;
    super(
      context,
      { ...spec, pairing },
      {
        flash,
        radio: directed
          ? new DirectedRadio(
              context,
              directed === true ? undefined : directed,
              (a, b) => this.chip.firmware?.gap.peers.isSameDevice(a, b) ?? false,
            )
          : undefined,
        table: protect(table, requires),
        app(chip) {
          answerPairing(chip, pairing);
          advertiseWhileFree(chip, interval);
          app(chip);
          isRunning = true;
        },
      },
    );
    this.prependListener('state', () => (isRunning = false));
    this.settable = settable && {
      keys: settable.keys,
      prepare(values) {
        const set = settable.prepare(values);
        return () => set(isRunning);
      },
    };
  }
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
