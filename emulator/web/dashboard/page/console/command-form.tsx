import type { TargetedSubmitEvent, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { CommandView, ParameterView } from '../../../protocol/dashboard.ts';

interface Props {
  readonly command: CommandView;
  readonly disabled: boolean;
  readonly onSend: (params: object) => void;
}

/** The server reads numbers, addresses, UUIDs and hex. Text in quotes stands for its bytes. */
function valueOf(typed: string): string {
  const [, text] = /^"(.*)"$/s.exec(typed) ?? [];
  if (text === undefined) return typed;
  return [...new TextEncoder().encode(text)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function CommandForm({ command: { emulated, parameters }, disabled, onSend }: Props): VNode {
  const [hint, setHint] = useState<string>();

  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const typed = ({ name }: ParameterView): string => (form.get(`.${name}`) as string).trim();
    onSend(Object.fromEntries(parameters.map((each) => [each.name, valueOf(typed(each))])));
  }
  return (
    <form class="command" onSubmit={submit}>
      {parameters.map(({ name, type, accepts, blank }) => (
        <label key={name}>
          <span>
            {name} <code>{type}</code>
          </span>
          {/* The dot keeps a field such as "method" from hiding the form's own member of that name. */}
          <input
            name={`.${name}`}
            defaultValue={String(blank)}
            placeholder={blank === '' ? 'hex or "text"' : undefined}
            size={typeof blank === 'number' ? 10 : 17}
            onFocus={() => setHint(`${name}: ${accepts}`)}
            autocomplete="off"
            spellcheck={false}
          />
        </label>
      ))}
      {!emulated && <p class="muted">This command is not emulated, and will be refused.</p>}
      <button class="primary" disabled={disabled}>
        Send
      </button>
      {hint && <p class="muted">{hint}</p>}
    </form>
  );
}
