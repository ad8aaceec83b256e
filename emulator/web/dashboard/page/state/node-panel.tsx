import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { NodeView, SelectedNode } from '../../../protocol/dashboard.ts';
import type { LiveWorld } from '../lib/live-world.ts';
import { Choice } from '../parts/choice.tsx';
import { Panel } from '../parts/panel.tsx';
import { Tags } from '../parts/tags.tsx';
import { NodeCards, tagsOf } from './node-cards.tsx';

interface Props {
  readonly world: LiveWorld;
  readonly node: SelectedNode;
  readonly onSelect: (name: string) => void;
}

function optionsOf(namesByKind: LiveWorld['namesByKind']): VNode[] {
  return [...namesByKind].map(([kind, names]) => (
    <optgroup key={kind} label={kind}>
      {names.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </optgroup>
  ));
}

function liveTagsOf({ ports, simulated }: SelectedNode, { position, hostAttached }: NodeView): string[] {
  const place = `at ${position.map((metres) => metres.toFixed(1)).join(', ')} m`;
  return [
    ...ports,
    ...(hostAttached ? ['host attached'] : ports.length > 0 ? ['no host'] : []),
    simulated ? place : 'real adapter',
  ];
}

export function NodePanel({ world, node, onSelect }: Props): VNode {
  const { namesByKind, nodes, timeUs } = world;
  const { name } = node;
  const view = nodes.get(name);
  const options = useMemo(() => optionsOf(namesByKind), [namesByKind]);
  const tools = (
    <>
      <Choice label="Selected node" value={name} onChoose={onSelect}>
        {options}
      </Choice>
      <Tags words={[...tagsOf(node), ...(view ? liveTagsOf(node, view) : [])]} />
    </>
  );
  return (
    <Panel title="Node" class="state" tools={tools}>
      <NodeCards node={node} timeUs={timeUs} />
    </Panel>
  );
}
