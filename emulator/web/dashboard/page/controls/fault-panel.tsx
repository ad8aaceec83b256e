import type { VNode } from 'preact';
import type { FaultView, SelectedNode } from '../../../protocol/dashboard.ts';
import { useApi, type Action } from '../lib/api.ts';
import { strikesText } from '../lib/format.ts';

type Need = 'nothing' | 'air' | 'chip' | 'host';

const ADVERTISING_CHANNELS = [37, 38, 39];

const commonFaults = ({ outOfMemory }: SelectedNode): [label: string, needs: Need, fault: Action][] => [
  ['Reset', 'nothing', { do: 'reset' }],
  ['Power off 5 s', 'nothing', { do: 'power-off', for: '5s' }],
  ['Drop links', 'chip', { do: 'disconnect' }],
  ['Forget bonds', 'chip', { do: 'forget-bonds' }],
  ['Lose 50% of packets', 'air', { do: 'loss', rate: 0.5 }],
  ['Jam advertising', 'air', { do: 'jam', channels: ADVERTISING_CHANNELS }],
  ['Fill buffers', 'chip', { do: 'exhaust-buffers' }],
  ['Fill the store', 'chip', { do: 'flash-full' }],
  ['Fail next command', 'host', { do: 'fail', result: outOfMemory }],
  ['Corrupt next frame', 'host', { do: 'corrupt-bytes' }],
  ['Hang 5 s', 'host', { do: 'hang', for: '5s' }],
  ['Unplug 5 s', 'host', { do: 'unplug', for: '5s' }],
];

export function FaultPanel({ node, faults }: { node: SelectedNode; faults: readonly FaultView[] }): VNode {
  const api = useApi();
  const has: Record<Need, boolean> = {
    nothing: true,
    air: node.simulated,
    chip: node.chip !== undefined,
    host: node.kind === 'device',
  };
  return (
    <>
      <header>
        <span>
          At <strong>{node.name}</strong>
        </span>
      </header>
      <div class="fault-buttons">
        {commonFaults(node).map(([label, needs, fault]) => (
          <button key={label} disabled={!has[needs]} onClick={() => void api.addFault(node.name, fault)}>
            {label}
          </button>
        ))}
      </div>
      {faults.length > 0 && (
        <ul class="active-faults" aria-label="Active faults">
          {faults.map(({ id, node: target, text, strikes }) => (
            <li key={id}>
              <span>
                <strong>{text}</strong>{' '}
                <span class="muted">
                  at {target}; {strikesText(strikes)}
                </span>
              </span>
              <button aria-label={`Remove fault ${id}`} onClick={() => void api.removeFault(id)}>
                Remove
              </button>
            </li>
          ))}
        </ul>
      )}
    </>
  );
}
