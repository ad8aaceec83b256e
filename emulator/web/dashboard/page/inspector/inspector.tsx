import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Inspection, Point } from '../../protocol.ts';
import type { Picture } from '../lib/picture.ts';
import { Choice } from '../parts/choice.tsx';
import { Panel } from '../parts/panel.tsx';
import { Tags } from '../parts/tags.tsx';
import { Bonds, GattValues, Timers } from './chip-cards.tsx';
import { AdvertisingSets, Connections } from './radio-cards.tsx';
import { Store } from './store.tsx';

interface Props {
  readonly picture: Picture;
  readonly node: Inspection;
  readonly onSelect: (name: string) => void;
}

function optionsOf(namesByKind: Picture['namesByKind']): VNode[] {
  return [...namesByKind].map(([kind, names]) => (
    <optgroup key={kind} label={kind}>
      {names.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </optgroup>
  ));
}

function factsOf({ address, chip, ports, hostAttached, simulated }: Inspection, at: Point): string[] {
  const place = `at ${at.map((metres) => metres.toFixed(1)).join(', ')} m`;
  return [
    address,
    ...(chip && chip.state !== 'application' ? [`state: ${chip.state}`] : []),
    ...ports,
    ...(hostAttached ? ['host attached'] : ports.length > 0 ? ['no host'] : []),
    simulated ? place : 'real adapter',
  ];
}

export function Inspector({ picture, node, onSelect }: Props): VNode {
  const { namesByKind, nodes, timeUs } = picture;
  const { name, chip } = node;
  const options = useMemo(() => optionsOf(namesByKind), [namesByKind]);
  const tools = (
    <>
      <Choice label="Selected node" value={name} onChoose={onSelect}>
        {options}
      </Choice>
      <Tags words={factsOf(node, nodes.get(name)?.position ?? [0, 0])} />
    </>
  );
  return (
    <Panel title="Node" class="inspector" tools={tools}>
      <div class="cards" tabIndex={0} role="group" aria-label={`State of ${name}`}>
        <div>
          <Connections connections={node.connections} />
          <AdvertisingSets sets={node.advertising} />
          {chip && <Bonds bonds={chip.bonds} />}
          {chip && <Timers timers={chip.timers} timeUs={timeUs} />}
        </div>
        {chip && (
          <div>
            <GattValues services={chip.services} />
            <Store store={chip.store} />
          </div>
        )}
      </div>
    </Panel>
  );
}
