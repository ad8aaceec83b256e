/** The questions that pairing puts to a phone's user. The world file answers those that it can. */
import type { PeerOf } from '../../../config/peers.ts';
import type { Answer } from '../../../config/phone-steps.ts';
import type { AppChip } from '../../scripts/app.ts';
import { CANCEL_PASSKEY } from '../gecko-peer.ts';
import { StepFailure } from './task.ts';
import type { Prompt } from './view.ts';

export class Prompts {
  pending: Prompt | undefined;
  readonly #chip: AppChip;
  #connection = 0;

  constructor(chip: AppChip, { steps, pairing }: PeerOf<'phone'>) {
    this.#chip = chip;
    const ask = (connection: number, prompt: Prompt, answer?: Omit<Answer, 'do'>): void => {
      this.#connection = connection;
      this.pending = prompt;
      if (answer) this.answer(answer);
    };
    const known = pairing?.passkey === undefined ? undefined : { passkey: pairing.passkey };
    // With no steps it is worked by hand, so the comparison is left to whoever does that.
    const comparison =
      (pairing?.confirm ?? steps) === undefined ? undefined : { accept: pairing?.confirm ?? true };
    chip.on('sm_passkey_request', ({ connection }) => ask(connection, { kind: 'enter' }, known));
    chip.on('sm_passkey_display', ({ connection, passkey }) => ask(connection, { kind: 'display', passkey }));
    chip.on('sm_confirm_passkey', ({ connection, passkey }) =>
      ask(connection, { kind: 'confirm', passkey }, comparison),
    );
    for (const ending of ['sm_bonded', 'sm_bonding_failed', 'le_connection_closed'] as const) {
      chip.on(ending, () => (this.pending = undefined));
    }
  }

  answer({ passkey, accept }: Omit<Answer, 'do'>): void {
    const connection = this.#connection;
    const kind = this.pending?.kind;
    if (kind === 'enter' && accept !== true) {
      this.#chip.attempt('sm_enter_passkey', { connection, passkey: passkey ?? CANCEL_PASSKEY });
    } else if (kind === 'confirm' && accept !== undefined) {
      this.#chip.attempt('sm_passkey_confirm', { connection, confirm: Number(accept) });
    } else {
      throw new StepFailure(
        `the phone is not asking for ${passkey === undefined ? 'a confirmation' : 'a passkey'}`,
      );
    }
    this.pending = undefined;
  }
}
