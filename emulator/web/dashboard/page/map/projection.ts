/**
 * Nodes stand metres apart, and links fail at hundreds of metres. So the map is a fisheye: the site is stretched to
 * fill its middle, and beyond that each tenfold of distance takes the same room, out to where no PHY reaches.
 */
import type { Point, Site } from '../../protocol.ts';
import type { Size } from '../lib/use-size.ts';

export type Pixel = readonly [x: number, y: number];

const OUT_OF_RANGE_METRES = 1000;
/** How much of the way to the map's edge the site takes. */
const SITE_SHARE = 0.8;
/** Below 1, it gives more room to what is close to the centre. */
const MAGNIFICATION = 0.8;
/** Room for a marker. */
const MARGIN_PX = 24;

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
  readonly site: Site;
  readonly #middle: Pixel;
  /** From the middle to the edges. */
  readonly #reach: Pixel;
  readonly #sharePerDecade: number;

  constructor(site: Site, { width, height }: Size) {
    this.site = site;
    this.#middle = [width / 2, height / 2];
    this.#reach = [Math.max(1, width / 2 - MARGIN_PX), Math.max(1, height / 2 - MARGIN_PX)];
    const decades = Math.log10(OUT_OF_RANGE_METRES / Math.min(...site.radiiMetres));
    this.#sharePerDecade = (1 - SITE_SHARE) / decades;
  }

  /** What lies beyond the map is drawn at its edge. */
  toPixel([x, y]: Point): Pixel {
    const { centre, radiiMetres } = this.site;
    const [right, up] = rescaled(
      [(x - centre[0]) / radiiMetres[0], (y - centre[1]) / radiiMetres[1]],
      (radii) =>
        radii <= 1
          ? SITE_SHARE * radii ** MAGNIFICATION
          : SITE_SHARE + this.#sharePerDecade * Math.log10(radii),
    );
    return [this.#middle[0] + clamp(right) * this.#reach[0], this.#middle[1] - clamp(up) * this.#reach[1]];
  }

  /** To the nearest centimetre. */
  toPoint([x, y]: Pixel): Point {
    const { centre, radiiMetres } = this.site;
    const right = clamp((x - this.#middle[0]) / this.#reach[0]);
    const up = clamp((this.#middle[1] - y) / this.#reach[1]);
    const [east, north] = rescaled([right, up], (share) => {
      if (share <= SITE_SHARE) return (share / SITE_SHARE) ** (1 / MAGNIFICATION);
      return 10 ** ((Math.min(share, 1) - SITE_SHARE) / this.#sharePerDecade);
    });
    const rounded = (metres: number): number => Math.round(metres * 100) / 100;
    return [rounded(centre[0] + east * radiiMetres[0]), rounded(centre[1] + north * radiiMetres[1])];
  }
}
