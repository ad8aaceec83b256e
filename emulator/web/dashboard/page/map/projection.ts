/**
 * Nodes stand metres apart, and links fail at hundreds of metres. So the map is a fisheye: the area is stretched to
 * fill its middle, and beyond that each tenfold of distance takes the same room, out to where no PHY reaches.
 */
import type { MapArea, Point } from '../../../protocol/dashboard.ts';
import type { Size } from '../lib/use-size.ts';

export type Pixel = readonly [x: number, y: number];

export interface Zoom {
  readonly scale: number;
  /** How far the area's centre is from the middle of the map. */
  readonly pan: Pixel;
}

export const NO_ZOOM: Zoom = { scale: 1, pan: [0, 0] };
const MAX_SCALE = 32;

/** Zooms by a factor about one pixel, which stays where it is. The map cannot be pushed out of view. */
export function zoomed({ scale, pan }: Zoom, { width, height }: Size, factor: number, [x, y]: Pixel): Zoom {
  const next = Math.min(Math.max(scale * factor, 1), MAX_SCALE);
  const along = (panPx: number, atPx: number, sizePx: number): number => {
    const fromMiddle = atPx - sizePx / 2;
    const limit = (next * sizePx) / 2;
    return limit * clamp((fromMiddle + ((panPx - fromMiddle) * next) / scale) / limit);
  };
  return { scale: next, pan: [along(pan[0], x, width), along(pan[1], y, height)] };
}

const OUT_OF_RANGE_METRES = 1000;
/** How much of the way to the map's edge the area takes. */
const AREA_SHARE = 0.86;
/** Below 1, it gives more room to what is close to the centre. */
const MAGNIFICATION = 0.8;
/** Room for a marker. */
const MARGIN_PX = 16;

function clamp(share: number): number {
  return Math.min(Math.max(share, -1), 1);
}

/** Keeps a point's direction from the origin, and changes its distance. */
function rescaled([x, y]: Point, distanceFor: (distance: number) => number): Point {
  const distance = Math.hypot(x, y);
  const scale = distance && distanceFor(distance) / distance;
  return [x * scale, y * scale];
}

export class Projection {
  readonly area: MapArea;
  readonly #middle: Pixel;
  /** From the middle to the edges. */
  readonly #reach: Pixel;
  readonly #sharePerDecade: number;

  constructor(area: MapArea, { width, height }: Size, { scale, pan }: Zoom) {
    this.area = area;
    this.#middle = [width / 2 + pan[0], height / 2 + pan[1]];
    this.#reach = [scale * Math.max(1, width / 2 - MARGIN_PX), scale * Math.max(1, height / 2 - MARGIN_PX)];
    const decades = Math.log10(OUT_OF_RANGE_METRES / Math.min(...area.radiiMetres));
    this.#sharePerDecade = (1 - AREA_SHARE) / decades;
  }

  /** What lies beyond the map is drawn at its edge. */
  toPixel([x, y]: Point): Pixel {
    const { centre, radiiMetres } = this.area;
    const [right, up] = rescaled(
      [(x - centre[0]) / radiiMetres[0], (y - centre[1]) / radiiMetres[1]],
      (radii) =>
        radii <= 1
          ? AREA_SHARE * radii ** MAGNIFICATION
          : AREA_SHARE + this.#sharePerDecade * Math.log10(radii),
    );
    return [this.#middle[0] + clamp(right) * this.#reach[0], this.#middle[1] - clamp(up) * this.#reach[1]];
  }

  /** To the nearest centimetre. */
  toPoint([x, y]: Pixel): Point {
    const { centre, radiiMetres } = this.area;
    const right = clamp((x - this.#middle[0]) / this.#reach[0]);
    const up = clamp((this.#middle[1] - y) / this.#reach[1]);
    const [east, north] = rescaled([right, up], (share) => {
      if (share <= AREA_SHARE) return (share / AREA_SHARE) ** (1 / MAGNIFICATION);
      return 10 ** ((Math.min(share, 1) - AREA_SHARE) / this.#sharePerDecade);
    });
    const rounded = (metres: number): number => Math.round(metres * 100) / 100;
    return [rounded(centre[0] + east * radiiMetres[0]), rounded(centre[1] + north * radiiMetres[1])];
  }
}
