/**
 * Nodes stand metres apart, and links fail at hundreds of metres. So the map is a fisheye: the site fills its
 * middle, and beyond that each tenfold of distance takes the same room, out to where no PHY reaches.
 */
import type { Point, Site } from '../../protocol.ts';

export type Pixel = readonly [x: number, y: number];

export interface Size {
  readonly width: number;
  readonly height: number;
}

const MIN_SITE_METRES = 3;
const OUT_OF_RANGE_METRES = 1000;
/** Below 1, it gives more room to what is close to the centre. */
const MAGNIFICATION = 0.7;
/** Room for a marker and its label. */
const MARGIN_PX = 34;

function clamp(value: number, limit: number): number {
  return Math.min(Math.max(value, -limit), limit);
}

export class Projection {
  readonly middle: Pixel;
  readonly #centre: Point;
  /** How far from the middle a node may be drawn. */
  readonly #reach: Pixel;
  readonly #siteMetres: number;
  readonly #sitePx: number;
  readonly #pxPerDecade: number;

  constructor({ centre, radiusMetres }: Site, { width, height }: Size) {
    const reachOf = (lengthPx: number): number => Math.max(1, lengthPx / 2 - MARGIN_PX);
    this.middle = [width / 2, height / 2];
    this.#centre = centre;
    this.#reach = [reachOf(width), reachOf(height)];
    this.#siteMetres = Math.max(radiusMetres, MIN_SITE_METRES);
    this.#sitePx = Math.min(this.#reach[0] * 0.7, this.#reach[1]);
    const decades = Math.max(1, Math.log10(OUT_OF_RANGE_METRES / this.#siteMetres));
    this.#pxPerDecade = (this.#reach[0] - this.#sitePx) / decades;
  }

  /** Of the circle at a distance from the centre. */
  radiusPx(metres: number): number {
    const share = metres / this.#siteMetres;
    return share <= 1
      ? this.#sitePx * share ** MAGNIFICATION
      : this.#sitePx + this.#pxPerDecade * Math.log10(share);
  }

  /** What lies beyond the map is drawn at its edge. */
  toPixel([x, y]: Point): Pixel {
    const [east, north] = [x - this.#centre[0], y - this.#centre[1]];
    const metres = Math.hypot(east, north);
    const scale = metres && this.radiusPx(metres) / metres;
    return [
      this.middle[0] + clamp(east * scale, this.#reach[0]),
      this.middle[1] - clamp(north * scale, this.#reach[1]),
    ];
  }

  /** To the nearest centimetre. */
  toPoint([x, y]: Pixel): Point {
    const right = clamp(x - this.middle[0], this.#reach[0]);
    const up = clamp(this.middle[1] - y, this.#reach[1]);
    const radiusPx = Math.hypot(right, up);
    const scale = radiusPx && this.#metresAt(radiusPx) / radiusPx;
    const rounded = (metres: number): number => Math.round(metres * 100) / 100;
    return [rounded(this.#centre[0] + right * scale), rounded(this.#centre[1] + up * scale)];
  }

  #metresAt(radiusPx: number): number {
    const share =
      radiusPx <= this.#sitePx
        ? (radiusPx / this.#sitePx) ** (1 / MAGNIFICATION)
        : 10 ** ((radiusPx - this.#sitePx) / this.#pxPerDecade);
    return share * this.#siteMetres;
  }
}
