import type { ComponentChildren, TargetedEvent, TargetedKeyboardEvent, VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Row } from '../../../protocol/rows.ts';
import { seconds } from '../lib/format.ts';
import { firstIndex } from '../lib/search.ts';
import { useSize } from '../lib/use-size.ts';
import { ChartRow, heightOf } from './chart-row.tsx';

/** Rows this far out of view are drawn too, so that scrolling shows no gap. */
const OVERSCAN_PX = 200;
const AT_END_PX = 4;
const KEY_STEPS = new Map([
  ['ArrowUp', -1],
  ['ArrowDown', 1],
  ['PageUp', -10],
  ['PageDown', 10],
  ['Home', -Infinity],
  ['End', Infinity],
]);

interface Props {
  readonly rows: readonly Row[];
  readonly lifelines: readonly [string, string];
  readonly namesNodes?: boolean;
  readonly selected: Row | undefined;
  readonly onSelect: (row: Row) => void;
  /** Keeps the last row in view. */
  readonly following?: boolean;
  /** The user has scrolled back from the end, or on to it. */
  readonly onScroll?: (toEnd: boolean) => void;
  /** Shown while there are no rows. */
  readonly children: ComponentChildren;
}

/** Where each row begins, and then where the last one ends. */
function topsOf(rows: readonly Row[], widthPx: number): Float64Array {
  const tops = new Float64Array(rows.length + 1);
  let top = 0;
  rows.forEach((row, index) => (tops[index + 1] = top += heightOf(row, widthPx)));
  return tops;
}

/** The sequence chart's rows. Only those in view are in the page, so their number does not matter. */
export function RowList(props: Props): VNode {
  const { rows, lifelines, namesNodes = false, selected, onSelect, following, onScroll, children } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(scroller);
  const [scrolledPx, setScrolledPx] = useState(0);
  const lastScrollPx = useRef(0);
  const tops = useMemo(() => topsOf(rows, width), [rows, width]);
  const endPx = Math.max(0, (tops.at(-1) ?? 0) - height);
  const topPx = following ? endPx : Math.min(scrolledPx, endPx);
  const first = Math.max(0, firstIndex(tops, (top) => top > topPx - OVERSCAN_PX) - 1);
  const last = firstIndex(tops, (top) => top > topPx + height + OVERSCAN_PX);
  /** Of the selected row, or of the one after it if that is filtered out. */
  const place = selected ? firstIndex(rows, ({ id }) => id >= selected.id) : rows.length;
  const columns = { '--time-characters': seconds(rows.at(-1)?.timeUs ?? 0).length };

  function scrollTo(px: number): void {
    if (!scroller.current) return;
    scroller.current.scrollTop = px;
    setScrolledPx((lastScrollPx.current = scroller.current.scrollTop));
  }

  useLayoutEffect(() => {
    if (following) scrollTo(endPx);
  }, [following, endPx]);

  // A row just out of view is brought in at that edge, and one further away in the middle.
  useLayoutEffect(() => {
    if (!selected) return;
    const [from = 0, to = from] = [tops[place], tops[place + 1]];
    const shownPx = scroller.current?.scrollTop ?? 0;
    const nearestPx = Math.min(from, Math.max(shownPx, to - height));
    scrollTo(Math.abs(nearestPx - shownPx) <= to - from ? nearestPx : (from + to - height) / 2);
  }, [selected, tops, height]);

  function scrolled({ currentTarget: { scrollTop } }: TargetedEvent<HTMLElement>): void {
    const isAtEnd = scrollTop > endPx - AT_END_PX;
    if (isAtEnd ? scrollTop > lastScrollPx.current : scrollTop < lastScrollPx.current) onScroll?.(isAtEnd);
    setScrolledPx((lastScrollPx.current = scrollTop));
  }

  function keyPressed(event: TargetedKeyboardEvent<HTMLElement>): void {
    const step = KEY_STEPS.get(event.key);
    const row = step && rows[Math.min(Math.max(place + step, 0), rows.length - 1)];
    if (!row) return;
    event.preventDefault();
    onSelect(row);
  }

  return (
    <>
      <div class="lifelines" style={columns} aria-hidden="true">
        {[...lifelines, 'Air'].map((name) => (
          <span key={name}>{name}</span>
        ))}
      </div>
      <div
        class="rows"
        style={columns}
        ref={scroller}
        tabIndex={0}
        role="listbox"
        aria-label="Messages"
        aria-activedescendant={selected && `row-${selected.id}`}
        onScroll={scrolled}
        onKeyDown={keyPressed}
      >
        {rows.length === 0 && children}
        <ol role="none" style={{ height: `${tops.at(-1) ?? 0}px`, paddingTop: `${tops[first] ?? 0}px` }}>
          {rows.slice(first, last).map((row) => (
            <ChartRow
              key={row.id}
              row={row}
              widthPx={width}
              selected={row.id === selected?.id}
              namesNode={namesNodes}
              onSelect={onSelect}
            />
          ))}
        </ol>
      </div>
    </>
  );
}
