import type { VNode } from 'preact';
import type { ValueView } from '../../protocol.ts';
import { spacedHex } from '../words.ts';

export function Value({ value: { hex, meaning } }: { value: ValueView }): VNode {
  return (
    <span class="value">
      {meaning !== undefined && <bdi>{meaning}</bdi>} <code>{spacedHex(hex)}</code>
    </span>
  );
}
