import type { ComponentChildren, VNode } from 'preact';
import type { Row } from '../../../protocol/rows.ts';
import { seconds } from '../lib/format.ts';
import { FieldList } from '../parts/field-list.tsx';
import { FieldCard } from '../parts/card.tsx';
import { routeOf } from './chart-row.tsx';

interface Props {
  readonly row: Row;
  /** Those that it is one of. */
  readonly rows: readonly Row[];
  readonly children?: ComponentChildren;
}

/** The command that a response answers. */
function commandOf(response: Row, rows: readonly Row[]): Row | undefined {
  if (response.arrow !== 'response') return undefined;
  return rows.findLast(
    ({ id, arrow, node, title }) =>
      id < response.id && arrow === 'command' && node === response.node && title === response.title,
  );
}

/** All of a row, where the chart has room for one line. */
export function RowDetails({ row, rows, children }: Props): VNode {
  const { timeUs, node, arrow, layer, severity, title, detail, fields, more = [], count, why } = row;
  const facts = [
    `${seconds(timeUs, 6)} s`,
    `at ${node}`,
    arrow !== 'none' && routeOf(row),
    count && `the latest of ${count}`,
  ];
  return (
    <section class="details" aria-label="Selected row" data-layer={layer} data-severity={severity}>
      <header>
        <h3>{title}</h3>
        {children}
      </header>
      <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      {why && <p class="note">{why}</p>}
      {detail && !fields && <p class={arrow === 'none' ? 'note' : 'bytes'}>{detail}</p>}
      <FieldList fields={[...(fields ?? []), ...more]} />
      <FieldCard title="Its command" fields={commandOf(row, rows)?.fields} />
    </section>
  );
}
