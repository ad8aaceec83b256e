import type { VNode } from 'preact';
import type { Layer } from '../../../protocol/rows.ts';
import type { Filter } from './filter.ts';

const LAYERS: readonly [Layer, label: string][] = [
  ['host', 'BGAPI'],
  ['advertising', 'ADV'],
  ['link', 'Link'],
  ['l2cap', 'L2CAP'],
  ['att', 'ATT'],
  ['smp', 'SMP'],
];

interface Props {
  readonly filter: Filter;
  readonly onChange: (filter: Filter) => void;
}

export function FilterText({ filter, onChange }: Props): VNode {
  return (
    <input
      type="search"
      aria-label="Filter by text"
      placeholder="Filter"
      value={filter.text}
      onInput={({ currentTarget }) => onChange({ ...filter, text: currentTarget.value })}
    />
  );
}

export function FilterBar({ filter, onChange }: Props): VNode {
  const { hidden, problemsOnly } = filter;
  const toggle = (layer: Layer): void =>
    onChange({
      ...filter,
      hidden: hidden.includes(layer) ? hidden.filter((other) => other !== layer) : [...hidden, layer],
    });
  return (
    <div class="filters" role="group" aria-label="Filters">
      {LAYERS.map(([layer, label]) => (
        <button
          key={layer}
          data-layer={layer}
          aria-pressed={!hidden.includes(layer)}
          onClick={() => toggle(layer)}
        >
          {label}
        </button>
      ))}
      <button
        data-severity="error"
        aria-pressed={problemsOnly}
        onClick={() => onChange({ ...filter, problemsOnly: !problemsOnly })}
      >
        Problems
      </button>
    </div>
  );
}
