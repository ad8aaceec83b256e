import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Pixel, Projection } from './projection.ts';

const RINGS_METRES = [10, 100, 1000];
const CORNERS = 120;
/** The labels go to the lower right. */
const LABEL_TURN = -0.15;

function draw(projection: Projection): VNode {
  const [x, y] = projection.site.centre;
  const pixelAt = (metres: number, turn: number): Pixel =>
    projection.toPixel([
      x + metres * Math.cos(2 * Math.PI * turn),
      y + metres * Math.sin(2 * Math.PI * turn),
    ]);
  return (
    <svg class="rings" aria-hidden="true">
      {RINGS_METRES.map((metres) => {
        const corners = Array.from({ length: CORNERS }, (_, index) => pixelAt(metres, index / CORNERS));
        const label = pixelAt(metres, LABEL_TURN);
        return (
          <g key={metres}>
            <polygon points={corners.join(' ')} />
            <text x={label[0]} y={label[1]}>
              {metres} m
            </text>
          </g>
        );
      })}
    </svg>
  );
}

/** Distances from the centre. */
export function Rings({ projection }: { projection: Projection }): VNode {
  return useMemo(() => draw(projection), [projection]);
}
