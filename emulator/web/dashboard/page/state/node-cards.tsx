import type { VNode } from 'preact';
import type { NodeState } from '../../../protocol/node-state.ts';
import { FieldCard } from '../parts/card.tsx';
import { Bonds, GattValues, Timers } from './chip-cards.tsx';
import { AdvertisingSets, Connections } from './radio-cards.tsx';
import { Store } from './store.tsx';

export function tagsOf({ address, chip, scanning, kind }: NodeState): string[] {
  const tags = [
    address,
    kind === 'device' && chip?.api,
    chip && chip.state !== 'application' && `state: ${chip.state}`,
    scanning && 'scanning',
  ];
  return tags.filter((tag) => typeof tag === 'string');
}

export function NodeCards({ node, timeUs }: { node: NodeState; timeUs: number }): VNode {
  const { name, chip, connections, advertising } = node;
  return (
    <div class="cards" tabIndex={0} role="group" aria-label={`State of ${name}`}>
      <div>
        <FieldCard title="Under way" fields={chip?.activities} />
        <Connections connections={connections} />
        <AdvertisingSets sets={advertising} />
        <FieldCard title="Periodic advertising" fields={chip?.periodic} />
        <FieldCard title="Filter lists" fields={chip?.filterLists} />
        {chip && <Bonds chip={chip} />}
        {chip && <Timers timers={chip.timers} timeUs={timeUs} />}
      </div>
      {chip && (
        <div>
          <GattValues services={chip.services} />
          <Store store={chip.store} />
        </div>
      )}
    </div>
  );
}
