import type { VNode } from 'preact';
import type { SelectedNode, Selection } from '../../protocol/dashboard.ts';
import { ConsolePanel } from './console/console-panel.tsx';
import { FaultPanel } from './controls/fault-panel.tsx';
import type { LiveWorld } from './lib/live-world.ts';
import { useStored } from './lib/use-stored.ts';
import { PhonePanel } from './phone/phone-panel.tsx';

const TABS = ['Phone', 'Console', 'Faults'] as const;
type Tab = (typeof TABS)[number];

interface Props {
  readonly world: LiveWorld;
  readonly node: SelectedNode;
  readonly onSelect: (change: Selection) => void;
}

/** One tool at a time has the whole column. The others are hidden, and keep what was typed into them. */
export function ToolTabs({ world, node, onSelect }: Props): VNode {
  const { clock, phone, faults, namesByKind } = world;
  const [shown, setShown] = useStored<Tab>('tool', phone ? 'Phone' : 'Console');
  const panels: Record<Tab, VNode> = {
    Phone: (
      <PhonePanel
        phone={phone}
        names={namesByKind.get('phone') ?? []}
        clockStopped={clock.paused || clock.mode === 'manual'}
        onChoose={(name) => onSelect({ phone: name })}
      />
    ),
    Console: (
      <ConsolePanel world={world} selected={node.name} onSelect={(name) => onSelect({ node: name })} />
    ),
    Faults: <FaultPanel node={node} faults={faults} />,
  };
  return (
    <div class="panel tools">
      <div class="tabs" role="tablist" aria-label="Tools">
        {TABS.map((tab) => (
          <button key={tab} role="tab" aria-selected={tab === shown} onClick={() => setShown(tab)}>
            {tab}
            {tab === 'Faults' && faults.length > 0 && (
              <span class="count" data-severity="fault">
                {faults.length}
              </span>
            )}
          </button>
        ))}
      </div>
      {TABS.map((tab) => (
        <div key={tab} class="tool" role="tabpanel" aria-label={tab} hidden={tab !== shown}>
          {panels[tab]}
        </div>
      ))}
    </div>
  );
}
