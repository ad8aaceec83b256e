import type { TargetedMouseEvent, TargetedPointerEvent } from 'preact';
import { useRef } from 'preact/hooks';
import type { Pixel } from './projection.ts';

/** A press that strays less than this is a click. */
const CLICK_PX = 4;

interface Options {
  /** The node under the pointer. */
  readonly pick: (at: Pixel, target: Element) => string | undefined;
  readonly onDrag: (name: string, to: Pixel) => void;
  readonly onClick: (name: string) => void;
  /** A drag that began on no node has moved this far. */
  readonly onPan: (by: Pixel) => void;
}

interface Press {
  readonly name: string | undefined;
  /** Where it began, and once it is a drag, where it last was. */
  at: Pixel;
  dragging: boolean;
}

type Handlers = Record<
  `onPointer${'Down' | 'Move' | 'Up' | 'Cancel'}`,
  (event: TargetedPointerEvent<HTMLElement>) => void
>;

export function pixelOf({ currentTarget, clientX, clientY }: TargetedMouseEvent<HTMLElement>): Pixel {
  const { left, top } = currentTarget.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Handlers for the whole map, since the dots of a crowd have no elements of their own. */
export function useDrag({ pick, onDrag, onClick, onPan }: Options): Handlers {
  const press = useRef<Press | undefined>(undefined);
  return {
    onPointerDown(event) {
      if (event.button !== 0) return;
      const at = pixelOf(event);
      press.current = { name: pick(at, event.target as Element), at, dragging: false };
      event.currentTarget.setPointerCapture(event.pointerId);
    },
    onPointerMove(event) {
      const { current } = press;
      if (!current) return;
      const to = pixelOf(event);
      const by: Pixel = [to[0] - current.at[0], to[1] - current.at[1]];
      current.dragging ||= Math.hypot(...by) > CLICK_PX;
      if (!current.dragging) return;
      current.at = to;
      if (current.name === undefined) onPan(by);
      else onDrag(current.name, to);
    },
    onPointerUp() {
      const { name, dragging } = press.current ?? {};
      if (name !== undefined && !dragging) onClick(name);
      press.current = undefined;
    },
    onPointerCancel() {
      press.current = undefined;
    },
  };
}
