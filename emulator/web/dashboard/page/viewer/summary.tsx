import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { summaryOf, type Row } from '../../../protocol/rows.ts';
import type { CheckView, TraceView } from '../../../protocol/viewer.ts';
import { seconds, strikesText } from '../lib/format.ts';
import { Icon } from '../parts/icon.tsx';
import { Panel } from '../parts/panel.tsx';
import { Card } from '../parts/card.tsx';

/** The chart has the rest. */
const MAX_LISTED_ROWS = 100;
const STATUS_ORDER = ['failed', 'pending', 'skipped', 'passed'];

interface Props {
  readonly trace: TraceView;
  readonly problems: readonly Row[];
  readonly notes: readonly Row[];
  readonly selected: Row | undefined;
  readonly onSelect: (row: Row) => void;
  readonly onSeek: (timeUs: number) => void;
}

function Check({ check, onSeek }: { check: CheckView; onSeek: Props['onSeek'] }): VNode {
  const { name, status, why, timeUs } = check;
  return (
    <li class="check" data-status={status}>
      <span role="img" aria-label={status}>
        <Icon name={status} />
      </span>
      <div>
        <strong>{name}</strong>
        {why && <p>{why}</p>}
        {timeUs !== undefined && <button onClick={() => onSeek(timeUs)}>Go to {seconds(timeUs)} s</button>}
      </div>
    </li>
  );
}

interface LinksProps extends Pick<Props, 'selected' | 'onSelect'> {
  readonly title: string;
  readonly remark: string | number | undefined;
  readonly rows: readonly Row[];
}

/** Rows that say the same are listed once, so that they do not bury the others. */
function distinct(rows: readonly Row[]): { row: Row; times: number }[] {
  const byText = new Map<string, { row: Row; times: number }>();
  for (const row of rows) {
    const text = [row.node, row.title, reasonOf(row)].join('\n');
    const first = byText.get(text) ?? { row, times: 0 };
    byText.set(text, first);
    first.times++;
  }
  return [...byText.values()];
}

function reasonOf(row: Row): string {
  return row.why ?? summaryOf(row);
}

function RowLinks({ title, remark, rows, selected, onSelect }: LinksProps): VNode {
  const listed = useMemo(() => distinct(rows), [rows]);
  const items = listed.slice(0, MAX_LISTED_ROWS).map(({ row, times }) => (
    <li key={row.id}>
      <button
        class="problem"
        data-severity={row.severity}
        aria-current={row.id === selected?.id}
        onClick={() => onSelect(row)}
      >
        <strong>
          {row.title} {times > 1 && <span class="count">×{times}</span>}
        </strong>
        <span class="muted">
          {seconds(row.timeUs)} s · {row.node}
        </span>
        <span>{reasonOf(row)}</span>
      </button>
    </li>
  ));
  if (listed.length > items.length)
    items.push(<li class="muted">and {listed.length - items.length} more</li>);
  return (
    <Card title={title} remark={remark}>
      {items}
    </Card>
  );
}

function Text({ title, text }: { title: string; text: string | undefined }): VNode | null {
  if (!text) return null;
  return (
    <section class="card" aria-label={title}>
      <h3>{title}</h3>
      <pre>{text}</pre>
    </section>
  );
}

/** How the run ended, and what went wrong on the way. */
export function Summary({ trace, problems, notes, onSeek, ...selection }: Props): VNode {
  const { verdict, missing, output, command } = trace;
  const checks = verdict?.checks.toSorted(
    (a, b) => STATUS_ORDER.indexOf(a.status) - STATUS_ORDER.indexOf(b.status),
  );
  return (
    <Panel title="Verdict" class="summary">
      <div tabIndex={0} role="group" aria-label="Checks and problems">
        {checks?.length ? (
          <ul>
            {checks.map((check, index) => (
              <Check key={index} check={check} onSeek={onSeek} />
            ))}
          </ul>
        ) : (
          <p class="muted">{verdict ? 'The run had nothing to check.' : 'This trace has no verdict.'}</p>
        )}
        {[...(verdict?.warnings ?? []), ...missing].map((sentence, index) => (
          <p key={index} class="note" data-severity="note">
            {sentence}
          </p>
        ))}
        <RowLinks title="Problems" rows={problems} remark={problems.length || 'none'} {...selection} />
        <RowLinks title="Notes" rows={notes} remark={notes.length || undefined} {...selection} />
        <Card title="Faults">
          {(verdict?.faults ?? []).map(({ name, strikes }) => (
            <li key={name}>
              {name} <span class="muted">{strikesText(strikes)}</span>
            </li>
          ))}
        </Card>
        <Text title="The end of the output" text={output} />
        <Text title="To repeat the run" text={command} />
      </div>
    </Panel>
  );
}
