import type { VNode } from 'preact';
import type { NodeView } from '../../../protocol/dashboard.ts';
import type { Pixel } from './projection.ts';

const CAPTION_RISE_PX = 13;

export interface Placed {
  readonly node: NodeView;
  readonly at: Pixel;
}

/** A line of no length, with round ends, is a dot. */
function pathOf(dots: readonly Placed[]): string {
  return dots.map(({ at: [x, y] }) => `M${x.toFixed(1)} ${y.toFixed(1)}h0`).join('');
}

/** Above the middle of each crowd. */
export function captionsOf(dots: readonly Placed[]): [text: string, at: Pixel][] {
  const crowds = new Map<string, { count: number; sumX: number; top: number }>();
  for (const { node, at } of dots) {
    if (node.crowd === undefined) continue;
    const { count = 0, sumX = 0, top = Infinity } = crowds.get(node.crowd) ?? {};
    crowds.set(node.crowd, { count: count + 1, sumX: sumX + at[0], top: Math.min(top, at[1]) });
  }
  return [...crowds].map(([name, { count, sumX, top }]) => [
    `${name} ×${count}`,
    [sumX / count, top - CAPTION_RISE_PX],
  ]);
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
