import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { SelectedNode } from '../../../protocol/dashboard.ts';
import type { Row } from '../../../protocol/rows.ts';
import type { LiveWorld } from '../lib/live-world.ts';
import { useStored } from '../lib/use-stored.ts';
import { IconButton } from '../parts/icon.tsx';
import { Panel } from '../parts/panel.tsx';
import { filtered, NO_FILTER, type Filter } from './filter.ts';
import { FilterBar, FilterText } from './filter-bar.tsx';
import { RowDetails } from './row-details.tsx';
import { RowList } from './row-list.tsx';

interface Props {
  readonly world: LiveWorld;
  readonly node: SelectedNode;
  readonly onSelect: (name: string) => void;
}

/** The chart holds these rows still while they are read, and the world goes on. */
interface Held {
  readonly rows: readonly Row[];
  readonly selected?: Row;
}

/** What to do about a device that nobody uses. */
function NoHost({ world: { links, nodes }, node: { name, ports }, onSelect }: Props): VNode | null {
  if (ports.length === 0 || nodes.get(name)?.hostAttached) return null;
  const busy = links.find(({ central, peripheral }) => central !== name && peripheral !== name)?.central;
  return (
    <footer class="no-host">
      <span>
        Point your host at <code>{ports.join(' or ')}</code>, or use the console.
      </span>
      {busy !== undefined && <button onClick={() => onSelect(busy)}>Watch {busy}</button>}
    </footer>
  );
}

export function LiveChart({ world, node, onSelect }: Props): VNode {
  const [filter, setFilter] = useStored('filter', NO_FILTER);
  const [held, setHeld] = useState<Held>();
  const source = held?.rows ?? world.rows;
  const rows = useMemo(() => filtered(source, filter), [source, filter]);
  const hold = (selected?: Row): void => setHeld({ rows: source, selected });
  const follow = (): void => setHeld(undefined);

  function changeFilter(changed: Filter): void {
    setFilter(changed);
    follow();
  }

  const tools = (
    <>
      <span class="muted">at {node.name}</span>
      {held && (
        <button class="primary" onClick={follow}>
          Follow the latest
        </button>
      )}
      <FilterText filter={filter} onChange={changeFilter} />
    </>
  );
  return (
    <Panel title="Sequence" class="chart" tools={tools}>
      <FilterBar filter={filter} onChange={changeFilter} />
      <RowList
        rows={rows}
        lifelines={[node.chip && node.kind !== 'device' ? 'App' : 'Host', node.chip ? 'Chip' : 'Radio']}
        selected={held?.selected}
        onSelect={hold}
        following={!held}
        onScroll={(toEnd) => !held?.selected && (toEnd ? follow() : hold())}
      >
        <p class="empty">
          {source.length > 0 ? 'No row passes the filter.' : `Nothing has happened at ${node.name}.`}
        </p>
      </RowList>
      {held?.selected ? (
        <RowDetails row={held.selected} rows={held.rows}>
          <IconButton icon="close" label="Close the row" onClick={follow} />
        </RowDetails>
      ) : (
        <NoHost world={world} node={node} onSelect={onSelect} />
      )}
    </Panel>
  );
}
