import type { ComponentChildren, TargetedEvent, VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Row } from '../../protocol.ts';
import { useSize } from '../lib/use-size.ts';
import { ChartRow } from './chart-row.tsx';
import { filtered, type Filter } from './filter.ts';

/** Rows are drawn this many at a time, from the latest back. */
const PAGE_ROWS = 50;
const AT_END_PX = 24;

interface Props {
  readonly rows: readonly Row[];
  readonly filter: Filter;
  /** Shown while there are no rows. */
  readonly children: ComponentChildren;
}

/** Follows the latest row. Scrolled back, it holds still, so that it can be read while the world goes on. */
export function RowList({ rows, filter, children }: Props): VNode {
  const scroller = useRef<HTMLDivElement>(null);
  const size = useSize(scroller);
  const lastTop = useRef(0);
  const fromEndPx = useRef(0);
  const [held, setHeld] = useState<{ rows: readonly Row[]; pages: number }>();
  const pages = held?.pages ?? 1;
  const source = held?.rows ?? rows;
  const matches = useMemo(() => filtered(source, filter), [source, filter]);
  const shown = matches.slice(-PAGE_ROWS * pages);

  useLayoutEffect(() => setHeld(undefined), [filter]);
  useLayoutEffect(() => {
    const { current } = scroller;
    if (!current || held) return;
    current.scrollTop = current.scrollHeight;
    lastTop.current = current.scrollTop;
  }, [matches, held, size]);

  // Earlier rows appear above, and the reader's place stays.
  useLayoutEffect(() => {
    const { current } = scroller;
    if (current && pages > 1) current.scrollTop = current.scrollHeight - fromEndPx.current;
  }, [pages]);

  function onScroll({ currentTarget }: TargetedEvent<HTMLElement>): void {
    const { scrollTop, scrollHeight, clientHeight } = currentTarget;
    const wentBack = scrollTop < lastTop.current;
    const leftPx = scrollHeight - clientHeight - scrollTop;
    if (!held && wentBack && leftPx > 1) setHeld({ rows, pages: 1 });
    if (held && !wentBack && leftPx < AT_END_PX) setHeld(undefined);
    lastTop.current = scrollTop;
    fromEndPx.current = scrollHeight - scrollTop;
  }

  return (
    <>
      <div class="rows" ref={scroller} tabIndex={0} role="group" aria-label="Messages" onScroll={onScroll}>
        {held && shown.length < matches.length && (
          <button class="earlier" onClick={() => setHeld({ ...held, pages: pages + 1 })}>
            Show earlier
          </button>
        )}
        {shown.length > 0 && (
          <ol>
            {shown.map((row) => (
              <ChartRow key={row.id} row={row} />
            ))}
          </ol>
        )}
        {source.length === 0 && children}
        {source.length > 0 && shown.length === 0 && <p class="empty">No row passes the filter.</p>}
      </div>
      {held && (
        <button class="primary latest" onClick={() => setHeld(undefined)}>
          Follow the latest
        </button>
      )}
    </>
  );
}
