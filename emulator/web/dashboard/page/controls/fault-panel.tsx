import type { VNode } from 'preact';
import type { FaultView, Inspection } from '../../protocol.ts';
import { useApi, type Order } from '../lib/api.ts';
import { Panel } from '../parts/panel.tsx';

type Need = 'nothing' | 'air' | 'chip' | 'host';

const ADVERTISING_CHANNELS = [37, 38, 39];

const COMMON_FAULTS: readonly [label: string, needs: Need, fault: Order][] = [
  ['Reset', 'nothing', { do: 'reset' }],
  ['Power off 5 s', 'nothing', { do: 'power-off', for: '5s' }],
  ['Drop links', 'chip', { do: 'disconnect' }],
  ['Forget bonds', 'chip', { do: 'forget-bonds' }],
  ['Lose 50% of packets', 'air', { do: 'loss', rate: 0.5 }],
  ['Jam advertising', 'air', { do: 'jam', channels: ADVERTISING_CHANNELS }],
  ['Fill buffers', 'chip', { do: 'exhaust-buffers' }],
  ['Fill the store', 'chip', { do: 'flash-full' }],
  ['Fail next command', 'host', { do: 'fail', result: 'hardware' }],
  ['Corrupt next frame', 'host', { do: 'corrupt-bytes' }],
  ['Hang 5 s', 'host', { do: 'hang', for: '5s' }],
  ['Unplug 5 s', 'host', { do: 'unplug', for: '5s' }],
];

export function FaultPanel({ node, faults }: { node: Inspection; faults: readonly FaultView[] }): VNode {
  const api = useApi();
  const has: Record<Need, boolean> = {
    nothing: true,
    air: node.simulated,
    chip: node.chip !== undefined,
    host: node.kind === 'device',
  };
  return (
    <Panel title="Faults" class="faults" tools={<span class="muted">at {node.name}</span>}>
      <div class="fault-buttons">
        {COMMON_FAULTS.map(([label, needs, fault]) => (
          <button key={label} disabled={!has[needs]} onClick={() => void api.addFault(node.name, fault)}>
            {label}
          </button>
        ))}
      </div>
      {faults.length > 0 && (
        <ul class="active-faults" aria-label="Active faults">
          {faults.map(({ id, node: target, action, detail }) => (
            <li key={id}>
              <span>
                <strong>{action}</strong> on {target} <span class="muted">{detail}</span>
              </span>
              <button aria-label={`Remove fault ${id}`} onClick={() => void api.removeFault(id)}>
                Remove
              </button>
            </li>
          ))}
        </ul>
      )}
    </Panel>
  );
}
