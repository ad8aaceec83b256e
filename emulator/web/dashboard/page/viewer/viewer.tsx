import type { VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { isInOverview, isProblem, type Row } from '../../../protocol/rows.ts';
import type { TraceView } from '../../../protocol/viewer.ts';
import { filtered, NO_FILTER } from '../chart/filter.ts';
import { FilterBar, FilterText } from '../chart/filter-bar.tsx';
import { RowDetails } from '../chart/row-details.tsx';
import { RowList } from '../chart/row-list.tsx';
import { duration } from '../lib/format.ts';
import { firstIndex } from '../lib/search.ts';
import { Choice } from '../parts/choice.tsx';
import { IconButton } from '../parts/icon.tsx';
import { Panel } from '../parts/panel.tsx';
import { TopBar } from '../parts/top-bar.tsx';
import { StatePanel } from './state-panel.tsx';
import { Summary } from './summary.tsx';
import { Timeline } from './timeline.tsx';

const ALL_DEVICES = '';
/** Browsers limit how often a page may change its address. */
const ADDRESS_DELAY_MS = 200;

function overviewOf({ nodes, rows }: TraceView): Row[] {
  const devices = new Set(nodes.filter(({ kind }) => kind === 'device').map(({ name }) => name));
  return rows.filter((row) => isInOverview(row, (name) => devices.has(name)));
}

/** The selected row is in the page's address, so that a reload or a link leads back to it. */
function useSelectedRow(
  rows: readonly Row[],
  initial: Row | undefined,
): [Row | undefined, (row: Row) => void] {
  const [selected, setSelected] = useState(
    () => rows.find(({ id }) => location.hash === `#${id}`) ?? initial,
  );
  useEffect(() => {
    const timer = setTimeout(
      () => selected && history.replaceState(null, '', `#${selected.id}`),
      ADDRESS_DELAY_MS,
    );
    return () => clearTimeout(timer);
  }, [selected]);
  return [selected, setSelected];
}

interface ProblemProps {
  readonly problems: readonly Row[];
  readonly selectedId: number;
  readonly onSelect: (row: Row) => void;
}

function ProblemButtons({ problems, selectedId, onSelect }: ProblemProps): VNode {
  const [first] = problems;
  const previous = problems[firstIndex(problems, ({ id }) => id >= selectedId) - 1];
  const next = problems[firstIndex(problems, ({ id }) => id > selectedId)];
  const goTo = (row: Row | undefined): { disabled: boolean; onClick: () => void } => ({
    disabled: !row,
    onClick: () => row && onSelect(row),
  });
  return (
    <span class="joined">
      <button {...goTo(first)}>First problem</button>
      <IconButton icon="up" label="Previous problem" {...goTo(previous)} />
      <IconButton icon="down" label="Next problem" {...goTo(next)} />
    </span>
  );
}

export function Viewer({ trace }: { trace: TraceView }): VNode {
  const { title, seed, endUs, verdict, nodes } = trace;
  const overview = useMemo(() => overviewOf(trace), [trace]);
  const problems = useMemo(() => overview.filter(isProblem), [overview]);
  const notes = useMemo(() => overview.filter(({ severity }) => severity === 'note'), [overview]);
  const [selected, setSelected] = useSelectedRow(
    trace.rows,
    verdict?.passed === false ? (problems[0] ?? overview.at(-1)) : overview[0],
  );
  const [node, setNode] = useState(selected && !overview.includes(selected) ? selected.node : ALL_DEVICES);
  const [filter, setFilter] = useState(NO_FILTER);
  const source = useMemo(() => (node ? trace.rows.filter((row) => row.node === node) : overview), [node]);
  const rows = useMemo(() => filtered(source, filter), [source, filter]);
  const namesNodes = useMemo(() => source.some((row) => row.node !== source[0]?.node), [source]);
  const options = useMemo(() => nodes.map(({ name }) => <option key={name}>{name}</option>), [nodes]);
  const isPeer = nodes.some(({ name, kind }) => name === node && kind !== 'device');

  function showProblem(row: Row): void {
    if (!source.includes(row)) setNode(ALL_DEVICES);
    if (filtered([row], filter).length === 0) setFilter(NO_FILTER);
    // A copy, so that the chart scrolls to it even if it is selected already.
    setSelected({ ...row });
  }

  /** Selects the last row up to that time. */
  function seek(timeUs: number): void {
    const row = rows[Math.max(0, firstIndex(rows, (each) => each.timeUs > timeUs) - 1)];
    if (row) setSelected(row);
  }

  const tools = (
    <>
      <Choice label="Whose rows" value={node} onChoose={setNode}>
        <option value={ALL_DEVICES}>All devices</option>
        {options}
      </Choice>
      <span class="muted" role="status">
        {rows.length.toLocaleString('en')} rows
      </span>
      <FilterText filter={filter} onChange={setFilter} />
    </>
  );
  return (
    <>
      <TopBar title={title}>
        {verdict && (
          <strong class="verdict" data-status={verdict.passed ? 'passed' : 'failed'}>
            {verdict.passed ? 'Passed' : 'Failed'}
          </strong>
        )}
        <span class="muted">
          seed {seed} · {duration(endUs)} of virtual time
        </span>
        <ProblemButtons problems={problems} selectedId={selected?.id ?? 0} onSelect={showProblem} />
      </TopBar>
      <main class="viewer">
        <Timeline rows={rows} endUs={endUs} selected={selected} onSeek={seek} />
        <Summary
          trace={trace}
          problems={problems}
          notes={notes}
          selected={selected}
          onSelect={showProblem}
          onSeek={seek}
        />
        <Panel title="Sequence" class="chart" tools={tools}>
          <FilterBar filter={filter} onChange={setFilter} />
          <RowList
            rows={rows}
            lifelines={[isPeer ? 'App' : 'Host', 'Chip']}
            namesNodes={namesNodes}
            selected={selected}
            onSelect={setSelected}
          >
            <p class="empty">{source.length > 0 ? 'No row passes the filter.' : 'The trace has no rows.'}</p>
          </RowList>
        </Panel>
        {selected && (
          <div class="selection">
            <div class="panel">
              <RowDetails row={selected} rows={trace.rows} />
            </div>
            <StatePanel trace={trace} row={selected} />
          </div>
        )}
      </main>
    </>
  );
}
