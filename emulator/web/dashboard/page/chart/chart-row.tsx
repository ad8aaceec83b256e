import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Row } from '../../protocol.ts';
import { seconds } from '../lib/words.ts';

function routeOf({ arrow, peer, byApp }: Row): string {
  if (arrow === 'sent') return `to ${peer ?? 'all'}`;
  if (arrow === 'received') return `from ${peer ?? 'the air'}`;
  return byApp ? `app's ${arrow}` : arrow;
}

function Note({ row: { title, detail } }: { row: Row }): VNode {
  return (
    <p class="note">
      <strong>{title}</strong> {detail}
    </p>
  );
}

function Message({ row }: { row: Row }): VNode {
  const { title, count, detail, why } = row;
  return (
    <>
      <p class="headline">
        <strong>{title}</strong> {count > 1 && <span class="count">×{count}</span>}
      </p>
      <div class="arrow" />
      <p class="detail">
        <span class="route">{routeOf(row)}</span> {detail}
      </p>
      {why && <p class="note">{why}</p>}
    </>
  );
}

/** Most rows never change, and are drawn once. */
export function ChartRow({ row }: { row: Row }): VNode {
  return useMemo(
    () => (
      <li class="row" data-arrow={row.arrow} data-layer={row.layer} data-problem={row.problem}>
        <span class="when">{seconds(row.timeUs)}</span>
        {row.arrow === 'none' ? <Note row={row} /> : <Message row={row} />}
      </li>
    ),
    [row],
  );
}
