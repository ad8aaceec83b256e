import type { VNode } from 'preact';
import type { AdvertisingDataView, AdvertisingView, ConnectionView } from '../../../protocol/node-state.ts';
import { dbm, duration, spacedHex } from '../lib/format.ts';
import { FieldList } from '../parts/field-list.tsx';
import { Signal } from '../parts/signal.tsx';
import { Tags } from '../parts/tags.tsx';
import { Card } from '../parts/card.tsx';

function Data({ label, data: { hex, decoded } }: { label: string; data: AdvertisingDataView }): VNode {
  return <FieldList fields={[...decoded, [label, spacedHex(hex)]]} />;
}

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
          <Data label="Data" data={data} />
          {scanResponse.hex && <Data label="Scan response" data={scanResponse} />}
        </li>
      ))}
    </Card>
  );
}

function factsOf(connection: ConnectionView): string[] {
  const { handle, role, intervalUs, timeoutUs, phy, mtu, security } = connection;
  const { dataLengthBytes, txPowerDbm, subrateFactor } = connection;
  const facts = [
    handle && `handle ${handle}`,
    `as ${role}`,
    security,
    `${phy.toUpperCase()} PHY`,
    mtu && `MTU ${mtu}`,
    `interval ${duration(intervalUs)}`,
    `timeout ${duration(timeoutUs)}`,
    `data length ${dataLengthBytes}`,
    txPowerDbm !== undefined && `TX ${dbm(txPowerDbm)}`,
    subrateFactor && `subrate factor ${subrateFactor}`,
  ];
  return facts.filter((fact) => typeof fact === 'string');
}

export function Connections({ connections }: { connections: readonly ConnectionView[] }): VNode {
  return (
    <Card title="Connections" remark={connections.length || 'none'}>
      {connections.map((connection) => (
        <li key={connection.handle ?? connection.peer}>
          <p class="spread">
            <strong>{connection.peer}</strong>
            <Signal signalDbm={connection.rssiDbm} />
          </p>
          <Tags words={factsOf(connection)} />
          <FieldList fields={connection.channels ?? []} />
        </li>
      ))}
    </Card>
  );
}
