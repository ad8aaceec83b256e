import type { VNode } from 'preact';
import type { ChipView, ServiceView, TimerView } from '../../../protocol/node-state.ts';
import { duration, seconds } from '../lib/format.ts';
import { Value } from '../parts/value.tsx';
import { Card } from '../parts/card.tsx';

export function Bonds({ chip: { bonds, hostKeepsBonds } }: { chip: ChipView }): VNode {
  return (
    <Card title="Bonds" remark={hostKeepsBonds ? 'kept by the host' : undefined}>
      {bonds.map(({ handle, peer, strength }) => (
        <li key={handle} class="spread">
          <strong>{peer}</strong>
          <span class="muted">
            bonding {handle} · {strength}
          </span>
        </li>
      ))}
    </Card>
  );
}

export function Timers({ timers, timeUs }: { timers: readonly TimerView[]; timeUs: number }): VNode {
  return (
    <Card title="Timers">
      {timers.map(({ handle, periodUs, dueUs, repeats }) => (
        <li key={handle} class="spread">
          <strong>Timer {handle}</strong>
          <span class="muted">
            {repeats ? `every ${duration(periodUs)}` : 'once'} · due in {seconds(Math.max(0, dueUs - timeUs))}{' '}
            s
          </span>
        </li>
      ))}
    </Card>
  );
}

export function GattValues({ services }: { services: readonly ServiceView[] }): VNode {
  return (
    <Card title="GATT values">
      {services.map((service, index) => (
        <li key={index}>
          <h4>
            {service.name} <code>{service.uuid}</code>
          </h4>
          {service.characteristics.map(({ handle, uuid, name, value }) => (
            <p key={handle} class="attribute">
              <code title="Handle">{handle}</code>
              <span title={uuid}>{name ?? uuid}</span>
              {value ? <Value value={value} /> : <span class="muted value">held by the application</span>}
            </p>
          ))}
        </li>
      ))}
    </Card>
  );
}
