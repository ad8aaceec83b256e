import type { VNode } from 'preact';
import type { ValueView } from '../../../protocol/node-state.ts';
import { spacedHex } from '../lib/format.ts';

/** Beside a meaning, longer bytes than these are left to the tooltip. */
const SHORT_BYTES = 6;

export function Value({ value: { hex, meaning } }: { value: ValueView }): VNode {
  const showsBytes = meaning === undefined || hex.length / 2 <= SHORT_BYTES;
  return (
    <span class="value" title={spacedHex(hex)}>
      {meaning !== undefined && <bdi>{meaning}</bdi>} {showsBytes && <code>{spacedHex(hex)}</code>}
    </span>
  );
}
