import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Pixel, Projection } from './projection.ts';

export const RINGS_METRES = [10, 100, 1000];
const CORNERS = 120;

/** The point of a ring that is this share of a turn from the east. */
export function onRing(projection: Projection, metres: number, turn: number): Pixel {
  const [x, y] = projection.area.centre;
  const angle = 2 * Math.PI * turn;
  return projection.toPixel([x + metres * Math.cos(angle), y + metres * Math.sin(angle)]);
}

function cornersOf(projection: Projection, metres: number): string {
  return Array.from({ length: CORNERS }, (_, index) => onRing(projection, metres, index / CORNERS)).join(' ');
}

/** Distances from the centre. */
export function Rings({ projection }: { projection: Projection }): VNode {
  return useMemo(
    () => (
      <svg class="rings" aria-hidden="true">
        {RINGS_METRES.map((metres) => (
          <polygon key={metres} points={cornersOf(projection, metres)} />
        ))}
      </svg>
    ),
    [projection],
  );
}
