import type { VNode } from 'preact';
import { summaryOf, type Row } from '../../../protocol/rows.ts';
import { seconds } from '../lib/format.ts';

/** These agree with chart-row.css. A row's height is worked out, so that only the rows in view need exist. */
const MESSAGE_PX = 42;
const NOTE_LINE_PX = 16;
const NOTE_PADDING_PX = 12;
const NOTE_MARGINS_PX = 130;
const CHARACTER_PX = 6.6;
const MAX_NOTE_LINES = 4;

function noteLines({ arrow, title, detail = '', why = '' }: Row, widthPx: number): number {
  const characters = arrow === 'none' ? title.length + detail.length + 1 : why.length;
  const perLine = Math.max(1, (widthPx - NOTE_MARGINS_PX) / CHARACTER_PX);
  return Math.min(MAX_NOTE_LINES, Math.ceil(characters / perLine));
}

export function heightOf(row: Row, widthPx: number): number {
  const lines = noteLines(row, widthPx);
  return (row.arrow === 'none' ? 0 : MESSAGE_PX) + (lines > 0 ? NOTE_PADDING_PX + lines * NOTE_LINE_PX : 0);
}

export function routeOf({ arrow, peer, byApp, lost }: Row): string {
  if (arrow === 'sent') return `${lost ? 'lost on the way ' : ''}to ${peer ?? 'all'}`;
  if (arrow === 'received') return `${lost ? 'lost on the way ' : ''}from ${peer ?? 'the air'}`;
  return byApp ? `app's ${arrow}` : arrow;
}

function Message({ row }: { row: Row }): VNode {
  const { title, count, why } = row;
  return (
    <>
      <p class="headline">
        <strong>{title}</strong> {count && <span class="count">×{count}</span>}
      </p>
      <div class="arrow" />
      <p class="detail">
        <span>
          <span class="route">{routeOf(row)}</span> {summaryOf(row)}
        </span>
      </p>
      {why && (
        <p class="note">
          <span>{why}</span>
        </p>
      )}
    </>
  );
}

interface Props {
  readonly row: Row;
  readonly widthPx: number;
  readonly selected: boolean;
  readonly namesNode: boolean;
  readonly onSelect: (row: Row) => void;
}

export function ChartRow({ row, widthPx, selected, namesNode, onSelect }: Props): VNode {
  const { id, timeUs, node, arrow, layer, severity, lost, title, detail } = row;
  return (
    <li
      id={`row-${id}`}
      class="row"
      role="option"
      aria-selected={selected}
      style={{ height: `${heightOf(row, widthPx)}px`, '--lines': noteLines(row, widthPx) }}
      data-arrow={arrow}
      data-layer={layer}
      data-severity={severity}
      data-lost={lost}
      onClick={() => onSelect(row)}
    >
      <span class="when">
        {seconds(timeUs)}
        {namesNode && <b>{node}</b>}
      </span>
      {arrow === 'none' ? (
        <p class="note">
          <span>
            <strong>{title}</strong> {detail}
          </span>
        </p>
      ) : (
        <Message row={row} />
      )}
    </li>
  );
}
