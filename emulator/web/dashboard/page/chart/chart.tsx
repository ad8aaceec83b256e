import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Inspection, LinkView, Row } from '../../protocol.ts';
import { Panel } from '../parts/panel.tsx';
import { FilterBar, FilterText } from './filter-bar.tsx';
import { NO_FILTER } from './filter.ts';
import { RowList } from './row-list.tsx';

interface Props {
  readonly node: Inspection;
  readonly rows: readonly Row[];
  readonly links: readonly LinkView[];
  readonly onSelect: (name: string) => void;
}

/** What to do about a chart with nothing in it. */
function Quiet({ node: { name, ports, hostAttached }, links, onSelect }: Omit<Props, 'rows'>): VNode {
  const busy = links.find(({ central, peripheral }) => central !== name && peripheral !== name)?.central;
  return (
    <div class="empty">
      <p>Nothing has happened at {name} since this page was opened.</p>
      {ports.length > 0 && !hostAttached && (
        <p>
          Point your host at <code>{ports.join(' or ')}</code>.
        </p>
      )}
      {busy !== undefined && <button onClick={() => onSelect(busy)}>Watch {busy} instead</button>}
    </div>
  );
}

export function Chart({ node, rows, links, onSelect }: Props): VNode {
  const [filter, setFilter] = useState(NO_FILTER);
  const isPeerWithApp = node.chip !== undefined && node.kind !== 'device';
  const tools = (
    <>
      <span class="muted">at {node.name}</span>
      <FilterText filter={filter} onChange={setFilter} />
    </>
  );
  return (
    <Panel title="Sequence" class="chart" tools={tools}>
      <FilterBar filter={filter} onChange={setFilter} />
      <div class="lifelines" aria-hidden="true">
        <span>{isPeerWithApp ? 'App' : 'Host'}</span>
        <span>{node.chip ? 'Chip' : 'Radio'}</span>
        <span>Air</span>
      </div>
      <RowList key={node.name} rows={rows} filter={filter}>
        <Quiet node={node} links={links} onSelect={onSelect} />
      </RowList>
    </Panel>
  );
}
