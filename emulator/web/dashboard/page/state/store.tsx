import type { VNode } from 'preact';
import type { ChipView } from '../../../protocol/node-state.ts';
import { spacedHex } from '../lib/format.ts';

/** The persistent store: a bar of all its bytes, and then each key. */
export function Store({ store: { capacityBytes, entries } }: { store: ChipView['store'] }): VNode {
  const usedBytes = entries.reduce((sum, { bytes }) => sum + bytes, 0);
  return (
    <section class="card store" aria-label="Store">
      <h3>
        Store{' '}
        <span class="muted">
          {usedBytes} of {capacityBytes} bytes
        </span>
      </h3>
      <div class="bytes" aria-hidden="true">
        {entries.map(({ key, owner, bytes }) => (
          <span key={key} data-owner={owner} style={{ width: `${(100 * bytes) / capacityBytes}%` }} />
        ))}
      </div>
      <ul>
        {entries.map(({ key, owner, label, bytes, value }) => (
          <li key={key}>
            <p class="spread">
              <span data-owner={owner}>
                <code>0x{key.toString(16).padStart(4, '0')}</code> {label}
              </span>
              <span class="muted">{bytes} bytes</span>
            </p>
            {value !== undefined && <code>{spacedHex(value)}</code>}
          </li>
        ))}
      </ul>
    </section>
  );
}
