import { once } from 'node:events';
import { connect } from 'node:net';
import type { Api } from '../../stack/bgapi/declaration.ts';
import type { Dialect } from '../../stack/bgapi/dialect.ts';
import type { SlBtApi } from '../../stack/bgapi/sl-bt/messages/index.ts';
import type { V2Api } from '../../stack/bgapi/v2/messages/index.ts';
import { dialectOf } from '../../stack/dialects.ts';
import { LOOPBACK } from '../config/tcp-address.ts';
import { HostClient } from '../world/host/client.ts';
import type { Host, SlBtHost } from '../world/host/host.ts';
import { wallClockWait } from '../world/time/alarm.ts';

/** Connects a host to a device's TCP port. */
export function connectHost(port: number, address = LOOPBACK): Promise<Host> {
  return connectAs<V2Api>(dialectOf(), port, address);
}

/** The same for an sl_bt device, whose version the host must know. */
export async function connectSlBtHost(
  api: string | number,
  port: number,
  address = LOOPBACK,
): Promise<SlBtHost> {
  const dialect = dialectOf(api);
  if (dialect.family !== 'sl_bt') throw new RangeError(`${api} is no version of sl_bt; use connectHost`);
  return connectAs<SlBtApi>(dialect, port, address);
}

async function connectAs<A extends Api>(dialect: Dialect, port: number, address: string): Promise<Host<A>> {
  const socket = connect({ port, host: address, noDelay: true });
  await once(socket, 'connect');
  const host = new HostClient<A>(dialect, {
    write: (bytes) => socket.write(bytes),
    wait: wallClockWait,
    close: () => socket.destroySoon(),
  });
  socket.on('data', (bytes) => host.receive(bytes));
  socket.on('error', (error) => host.ended(`the connection to the device failed: ${error.message}`));
  socket.on('close', () => host.ended('the device closed the connection'));
  return host;
}
