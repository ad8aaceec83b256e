import type { VNode } from 'preact';
import type { ScanResultView } from '../../../protocol/dashboard.ts';
import type { Action } from '../lib/api.ts';
import { Signal } from '../parts/signal.tsx';

interface Props {
  readonly heard: readonly ScanResultView[];
  readonly take: (step: Action) => void;
}

export function ScanScreen({ heard, take }: Props): VNode {
  const connectableFirst = heard.toSorted((a, b) => Number(b.connectable) - Number(a.connectable));
  return (
    <>
      <div class="actions">
        <button class="primary" onClick={() => take({ do: 'scan' })}>
          Scan
        </button>
        <span class="muted">{heard.length > 0 ? `${heard.length} heard` : 'to see who is advertising'}</span>
      </div>
      <ul class="heard" aria-label="Advertisers">
        {connectableFirst.map(({ address, name, rssiDbm, connectable }) => (
          <li key={address}>
            <div>
              <bdi class={name ? 'title' : 'muted'}>{name ?? 'No name'}</bdi>
              <p>
                <code>{address}</code> <Signal signalDbm={rssiDbm} />
              </p>
            </div>
            {connectable && (
              <button
                aria-label={`Connect to ${name ?? address}`}
                onClick={() => take({ do: 'connect', address, timeout: '10s' })}
              >
                Connect
              </button>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}
