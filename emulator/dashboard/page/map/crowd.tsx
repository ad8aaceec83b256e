import type { VNode } from 'preact';
import type { NodeView } from '../../protocol.ts';
import type { Pixel } from './projection.ts';

export interface Placed {
  readonly node: NodeView;
  readonly at: Pixel;
}

/** A line of no length, with round ends, is a dot. */
function pathOf(dots: readonly Placed[]): string {
  return dots.map(({ at: [x, y] }) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join('');
}

/** Any number of nodes in three elements, by what they are doing. */
export function Crowd({ dots }: { dots: readonly Placed[] }): VNode {
  return (
    <svg class="crowd" aria-hidden="true">
      <path d={pathOf(dots.filter(({ node }) => !node.advertising && !node.scanning))} />
      <path class="advertising" d={pathOf(dots.filter(({ node }) => node.advertising))} />
      <path class="scanning" d={pathOf(dots.filter(({ node }) => node.scanning))} />
    </svg>
  );
}
