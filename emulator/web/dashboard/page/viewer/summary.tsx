import type { VNode } from 'preact';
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

function RowLinks({ title, remark, rows, selected, onSelect }: LinksProps): VNode {
  const items = rows.slice(0, MAX_LISTED_ROWS).map((row) => (
    <li key={row.id}>
      <button
        class="problem"
        data-severity={row.severity}
        aria-current={row.id === selected?.id}
        onClick={() => onSelect(row)}
      >
        <strong>{row.title}</strong>
        <span class="muted">
          {seconds(row.timeUs)} s · {row.node}
        </span>
        <span>{row.why ?? summaryOf(row)}</span>
      </button>
    </li>
  ));
  if (rows.length > items.length) items.push(<li class="muted">and {rows.length - items.length} more</li>);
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
