import type { TargetedPointerEvent } from 'preact';
import { useRef } from 'preact/hooks';
import type { Pixel } from './projection.ts';

/** A press that strays less than this is a click. */
const CLICK_PX = 4;

interface Options {
  /** The node under the pointer. */
  readonly pick: (at: Pixel, target: Element) => string | undefined;
  readonly onDrag: (name: string, to: Pixel) => void;
  readonly onClick: (name: string) => void;
}

type PointerEvent = TargetedPointerEvent<HTMLElement>;
type Handlers = Record<`onPointer${'Down' | 'Move' | 'Up' | 'Cancel'}`, (event: PointerEvent) => void>;

function pixelOf({ currentTarget, clientX, clientY }: PointerEvent): Pixel {
  const { left, top } = currentTarget.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** Handlers for the whole map, since the dots of a crowd have no elements of their own. */
export function useDrag({ pick, onDrag, onClick }: Options): Handlers {
  const press = useRef<{ name: string; from: Pixel; dragging: boolean } | undefined>(undefined);
  return {
    onPointerDown(event) {
      const from = pixelOf(event);
      const name = event.button === 0 ? pick(from, event.target as Element) : undefined;
      if (name === undefined) return;
      press.current = { name, from, dragging: false };
      event.currentTarget.setPointerCapture(event.pointerId);
    },
    onPointerMove(event) {
      const { current } = press;
      if (!current) return;
      const to = pixelOf(event);
      current.dragging ||= Math.hypot(to[0] - current.from[0], to[1] - current.from[1]) > CLICK_PX;
      if (current.dragging) onDrag(current.name, to);
    },
    onPointerUp() {
      if (press.current?.dragging === false) onClick(press.current.name);
      press.current = undefined;
    },
    onPointerCancel() {
      press.current = undefined;
    },
  };
}
