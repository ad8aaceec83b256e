import type { VNode } from 'preact';
import type { AdvertisingView, ConnectionView } from '../../protocol.ts';
import { dbm, duration, spacedHex } from '../lib/words.ts';
import { Signal } from '../parts/signal.tsx';
import { Tags } from '../parts/tags.tsx';
import { Card } from './card.tsx';

export function AdvertisingSets({ sets }: { sets: readonly AdvertisingView[] }): VNode {
  return (
    <Card title="Advertising sets">
      {sets.map(({ set, name, format, address, intervalUs, txPowerDbm, data, scanResponse }) => (
        <li key={set}>
          <p class="spread">
            <strong>
              Set {set} <bdi>{name && `"${name}"`}</bdi>
            </strong>
            <span>
              {duration(intervalUs)} · {dbm(txPowerDbm)}
            </span>
          </p>
          <p class="muted">
            {format}, from {address}
          </p>
          <p>
            <code>{spacedHex(data)}</code>
          </p>
          {scanResponse && (
            <p>
              <span class="muted">scan response</span> <code>{spacedHex(scanResponse)}</code>
            </p>
          )}
        </li>
      ))}
    </Card>
  );
}

function factsOf({ handle, role, intervalUs, timeoutUs, phy, mtu, security }: ConnectionView): string[] {
  const facts = [
    handle && `handle ${handle}`,
    `as ${role}`,
    security,
    `${phy.toUpperCase()} PHY`,
    mtu && `MTU ${mtu}`,
    `interval ${duration(intervalUs)}`,
    `timeout ${duration(timeoutUs)}`,
  ];
  return facts.filter((fact) => typeof fact === 'string');
}

export function Connections({ connections }: { connections: readonly ConnectionView[] }): VNode {
  return (
    <Card title="Connections">
      {connections.map((connection) => (
        <li key={connection.handle ?? connection.peer}>
          <p class="spread">
            <strong>{connection.peer}</strong>
            <Signal signalDbm={connection.rssiDbm} />
          </p>
          <Tags words={factsOf(connection)} />
        </li>
      ))}
    </Card>
  );
}
