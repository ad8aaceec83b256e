/** What a user or a script is told once a world is up. */
import { counted } from '../../gatt-db/input/counted.ts';
import { printable } from '../../gatt-db/input/input-error.ts';
import { LOOPBACK } from '../config/tcp-address.ts';
import type { Endpoint } from '../io/ports/endpoint.ts';
import type { Session } from '../io/session.ts';

export function readyLine({ world, control, devices, peers }: Session): string {
  return JSON.stringify({ event: 'ready', seed: world.seed, control, devices, peers });
}

export function howToConnect({ world, control, devices, peers }: Session, host = LOOPBACK): string {
  const served = peers.filter(({ tcp, pty }) => tcp !== undefined || pty !== undefined);
  const width = Math.max(...[...devices, ...served].map(({ name }) => name.length));
  const row = ({ name, address, tcp, tcpHost = host, pty, link, resetPin }: Endpoint): string => {
    const ports = [
      pty && `serial ${link ? `${link} → ` : ''}${pty}`,
      tcp !== undefined && `tcp ${tcpHost}:${tcp}`,
      resetPin && `reset pin ${resetPin}`,
    ];
    return `  ${name.padEnd(width)}  ${address}  ${ports.filter(Boolean).join('  ') || 'no port (give it tcp or pty)'}`;
  };
  const unserved = peers.length - served.length;
  const lines = [
    `virtual-gecko is ready (seed ${world.seed}, ${world.pacer.mode} clock). Point your host at a port; Ctrl-C stops.`,
    ...[...devices, ...served].map(row),
    ...(unserved > 0 ? [`  and ${counted(unserved, 'peer')} on the air`] : []),
    ...(control ? [`Dashboard and control API: ${control}`] : []),
  ];
  return lines.map(printable).join('\n');
}
