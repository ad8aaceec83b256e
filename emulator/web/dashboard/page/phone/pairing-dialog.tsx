import type { TargetedSubmitEvent, VNode } from 'preact';
import type { PairingPrompt } from '../../../protocol/dashboard.ts';
import type { Action } from '../lib/api.ts';

const QUESTIONS = {
  enter: 'Enter the passkey of the other device.',
  display: 'Enter this passkey on the other device.',
  confirm: 'Does the other device show this passkey?',
};

interface Props {
  readonly prompt: PairingPrompt;
  readonly take: (step: Action) => void;
}

export function PairingDialog({ prompt, take }: Props): VNode {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const passkey = Number(new FormData(event.currentTarget).get('passkey'));
    take({ do: 'answer', ...(prompt.kind === 'enter' ? { passkey } : { accept: true }) });
  }
  return (
    <form class="pairing" aria-label="Pairing" onSubmit={submit}>
      <p role="alert">{QUESTIONS[prompt.kind]}</p>
      {prompt.kind === 'enter' ? (
        <input
          class="passkey"
          name="passkey"
          aria-label="Passkey"
          title="Six digits"
          inputMode="numeric"
          pattern="[0-9]{6}"
          autocomplete="off"
          required
        />
      ) : (
        <p class="passkey">{String(prompt.passkey).padStart(6, '0')}</p>
      )}
      {prompt.kind !== 'display' && (
        <div class="actions">
          <button class="primary">Confirm</button>
          <button type="button" onClick={() => take({ do: 'answer', accept: false })}>
            Cancel
          </button>
        </div>
      )}
    </form>
  );
}
