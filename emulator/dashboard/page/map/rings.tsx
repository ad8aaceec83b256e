import type { VNode } from 'preact';
import { distance } from '../words.ts';
import type { Projection } from './projection.ts';

const RINGS_METRES = [2, 5, 10, 100, 1000, 10_000];
/** Rings that are closer than this would have their labels run together. */
const MIN_GAP_PX = 36;

/** Distances from the centre. */
export function Rings({ projection }: { projection: Projection }): VNode {
  const [x, y] = projection.middle;
  const rings = RINGS_METRES.map((metres) => ({ metres, radiusPx: projection.radiusPx(metres) })).filter(
    ({ radiusPx }, index, all) => radiusPx < x && radiusPx - (all[index - 1]?.radiusPx ?? 0) >= MIN_GAP_PX,
  );
  return (
    <svg class="rings" aria-hidden="true">
      {rings.map(({ metres, radiusPx }) => (
        <g key={metres}>
          <circle cx={x} cy={y} r={radiusPx} />
          <text x={x - radiusPx} y={y}>
            {distance(metres)}
          </text>
        </g>
      ))}
    </svg>
  );
}
