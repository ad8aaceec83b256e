import type { TargetedSubmitEvent, VNode } from 'preact';
import type { RemoteCharacteristicView } from '../../../protocol/dashboard.ts';
import type { Action } from '../lib/api.ts';
import { Value } from '../parts/value.tsx';

interface Props {
  readonly characteristic: RemoteCharacteristicView;
  readonly take: (step: Action) => void;
}

function WriteForm({ handle, take }: { handle: number; take: Props['take'] }): VNode {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    take({ do: 'write', handle, [form.get('format') as string]: form.get('value') });
  }
  return (
    <form class="joined" onSubmit={submit}>
      <input name="value" aria-label="Value to write" autocomplete="off" spellcheck={false} />
      <select name="format" aria-label="Format">
        <option>text</option>
        <option>hex</option>
      </select>
      <button>Write</button>
    </form>
  );
}

export function Characteristic({ characteristic, take }: Props): VNode {
  const { handle, uuid, name = uuid, value, readable, writable, subscribed } = characteristic;
  return (
    <div class="characteristic" role="group" aria-label={name}>
      <div class="actions">
        <span title={`${uuid}, handle ${handle}`}>{name}</span>
        {readable && <button onClick={() => take({ do: 'read', handle })}>Read</button>}
        {subscribed !== undefined && (
          <button onClick={() => take({ do: subscribed ? 'unsubscribe' : 'subscribe', handle })}>
            {subscribed ? 'Unsubscribe' : 'Subscribe'}
          </button>
        )}
      </div>
      {value && <Value value={value} />}
      {writable && <WriteForm handle={handle} take={take} />}
    </div>
  );
}
