import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { NodeState } from '../../../protocol/node-state.ts';
import { patched } from '../../../protocol/patch.ts';
import type { Row } from '../../../protocol/rows.ts';
import type { TracedNode, TraceView } from '../../../protocol/viewer.ts';
import { firstIndex } from '../lib/search.ts';
import { Choice } from '../parts/choice.tsx';
import { Panel } from '../parts/panel.tsx';
import { Tags } from '../parts/tags.tsx';
import { NodeCards, tagsOf } from '../state/node-cards.tsx';

const FOLLOW_ROW = '';

/** Each node's states so far, which share what did not change. */
const unpacked = new WeakMap<TracedNode, unknown[]>();

function stateAt(node: TracedNode, rowId: number): NodeState | undefined {
  const count = firstIndex(node.states, ([fromRowId]) => fromRowId > rowId);
  const states = unpacked.get(node) ?? [];
  unpacked.set(node, states);
  for (const [, patch] of node.states.slice(states.length, count)) states.push(patched(states.at(-1), patch));
  return states[count - 1] as NodeState | undefined;
}

export function StatePanel({ trace: { nodes, statesEndId }, row }: { trace: TraceView; row: Row }): VNode {
  const [chosen, setChosen] = useState(FOLLOW_ROW);
  const node = nodes.find(({ name }) => name === (chosen || row.node));
  const state = node && row.id < (statesEndId ?? Infinity) ? stateAt(node, row.id) : undefined;
  const options = useMemo(() => nodes.map(({ name }) => <option key={name}>{name}</option>), [nodes]);
  const tools = (
    <>
      <Choice label="Whose state" value={chosen} onChoose={setChosen}>
        <option value={FOLLOW_ROW}>{row.node} (this row)</option>
        {options}
      </Choice>
      {state && <Tags words={tagsOf(state)} />}
    </>
  );
  return (
    <Panel title="State" class="state" tools={tools}>
      {state ? (
        <NodeCards node={state} timeUs={row.timeUs} />
      ) : (
        <p class="empty">The state comes from replaying the trace, and is not known at this row.</p>
      )}
    </Panel>
  );
}
