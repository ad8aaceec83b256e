import type { ComponentChildren, VNode } from 'preact';
import type { Row } from '../../../protocol/rows.ts';
import { seconds } from '../lib/format.ts';
import { FieldList } from '../parts/field-list.tsx';
import { routeOf } from './chart-row.tsx';

/** All of a row, where the chart has room for one line. */
export function RowDetails({ row, children }: { row: Row; children?: ComponentChildren }): VNode {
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
    </section>
  );
}
