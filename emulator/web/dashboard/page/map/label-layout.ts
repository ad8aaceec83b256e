/** Finds each label on the map a place where it covers no node and no other label. One with none is left out. */
import type { Size } from '../lib/use-size.ts';
import type { Pixel } from './projection.ts';

/** These agree with map.css. */
const MARKER_PX = 26;
const LINE_PX = 14;
const GAP_PX = 2;
const FONT = '600 11px Inter, system-ui, sans-serif';

/** Its middle, and half its width and height. */
type Box = readonly [x: number, y: number, halfWidth: number, halfHeight: number];
type Line = readonly [from: Pixel, to: Pixel];

const SIDES: readonly Pixel[] = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
  [0.8, 1],
  [-0.8, 1],
  [0.8, -1],
  [-0.8, -1],
];
const SHARES_OF_LINE = [0.5, 0.35, 0.65];
const SAMPLES_PER_LINE = 24;

const ruler = document.createElement('canvas').getContext('2d');
if (ruler) ruler.font = FONT;

function overlap(a: Box, b: Box): boolean {
  return Math.abs(a[0] - b[0]) < a[2] + b[2] && Math.abs(a[1] - b[1]) < a[3] + b[3];
}

function along([[x1, y1], [x2, y2]]: Line, share: number): Pixel {
  return [x1 + (x2 - x1) * share, y1 + (y2 - y1) * share];
}

export class LabelLayout {
  readonly #size: Size;
  readonly #taken: Box[];
  /** Points on the links, which a label avoids if it can. */
  readonly #links: readonly Box[];

  constructor(size: Size, markers: readonly Pixel[], links: readonly Line[]) {
    this.#size = size;
    this.#taken = markers.map(([x, y]) => [x, y, MARKER_PX / 2, MARKER_PX / 2]);
    this.#links = links.flatMap((line) =>
      Array.from({ length: SAMPLES_PER_LINE }, (_, step): Box => [
        ...along(line, step / SAMPLES_PER_LINE),
        1,
        1,
      ]),
    );
  }

  /** Each method returns the middle of the label. */
  besideMarker(text: string, [x, y]: Pixel): Pixel | undefined {
    const [halfWidth, halfHeight] = this.#halfSizeOf(text);
    const away = MARKER_PX / 2 + GAP_PX;
    const boxes = SIDES.map(([right, down]): Box => [
      x + right * (away + halfWidth),
      y + down * (away + halfHeight),
      halfWidth,
      halfHeight,
    ]);
    return this.#takeOffLinks(boxes);
  }

  besideLine(text: string, line: Line): Pixel | undefined {
    const [halfWidth, halfHeight] = this.#halfSizeOf(text);
    const [x, y] = along(line, 0.5);
    const aside = [GAP_PX, MARKER_PX / 2].flatMap((awayPx) =>
      SIDES.map(([right, down]): Pixel => [x + right * (halfWidth + awayPx), y + down * (LINE_PX + awayPx)]),
    );
    const middles = [...SHARES_OF_LINE.map((share) => along(line, share)), ...aside];
    return this.#takeOffLinks(middles.map((middle) => [...middle, halfWidth, halfHeight]));
  }

  at(text: string, ...middles: Pixel[]): Pixel | undefined {
    const halfSize = this.#halfSizeOf(text);
    return this.#takeFirstFree(middles.map((middle) => [...middle, ...halfSize]));
  }

  #halfSizeOf(text: string): Pixel {
    return [(ruler?.measureText(text).width ?? 0) / 2 + GAP_PX, LINE_PX / 2];
  }

  /** On a link only if there is no other place. */
  #takeOffLinks(boxes: readonly Box[]): Pixel | undefined {
    const offLinks = boxes.filter((box) => !this.#links.some((point) => overlap(box, point)));
    return this.#takeFirstFree([...offLinks, ...boxes]);
  }

  #takeFirstFree(boxes: readonly Box[]): Pixel | undefined {
    const { width, height } = this.#size;
    const inView = ([x, y, halfWidth, halfHeight]: Box): boolean =>
      x >= halfWidth && x <= width - halfWidth && y >= halfHeight && y <= height - halfHeight;
    const free = boxes.find((box) => inView(box) && !this.#taken.some((other) => overlap(box, other)));
    if (free) this.#taken.push(free);
    return free && [free[0], free[1]];
  }
}
