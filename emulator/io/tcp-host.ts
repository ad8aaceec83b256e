import { once } from 'node:events';
import { connect } from 'node:net';
import { v2 } from '../../stack/bgapi/v2/dialect.ts';
import type { V2Api } from '../../stack/bgapi/v2/messages/index.ts';
import { HostClient, wallClockWait } from '../world/host/client.ts';
import type { Host } from '../world/host/host.ts';

/** Connects a host to a device's TCP port. */
export async function connectHost(port: number, address = '127.0.0.1'): Promise<Host> {
  const socket = connect({ port, host: address, noDelay: true });
  await once(socket, 'connect');
  const host = new HostClient<V2Api>(v2, {
    write: (bytes) => socket.write(bytes),
    wait: wallClockWait,
    close: () => socket.destroySoon(),
  });
  socket.on('data', (bytes) => host.receive(bytes));
  socket.on('error', (error) => host.ended(`the connection to the device failed: ${error.message}`));
  socket.on('close', () => host.ended('the device closed the connection'));
  return host;
}
