import type { VNode } from 'preact';
import type { Pixel } from './projection.ts';

export interface MapLabel {
  readonly text: string;
  /** Absent if there is no room for it. */
  readonly at: Pixel | undefined;
  readonly kind: 'name' | 'selected' | 'signal' | 'caption';
  readonly strength?: string;
}

export function Labels({ labels }: { labels: readonly MapLabel[] }): VNode {
  return (
    <svg class="labels" aria-hidden="true">
      {labels.map(
        ({ text, at, kind, strength }, index) =>
          at && (
            <text key={index} class={kind} data-strength={strength} x={at[0]} y={at[1]}>
              {text}
            </text>
          ),
      )}
    </svg>
  );
}
