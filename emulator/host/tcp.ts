import { once } from 'node:events';
import { connect } from 'node:net';
import { HostClient, wallClockWait } from './client.ts';
import type { Host } from './host.ts';

/** Connects a host to a device's TCP port. */
export async function connectHost(port: number, address = '127.0.0.1'): Promise<Host> {
  const socket = connect({ port, host: address, noDelay: true });
  await once(socket, 'connect');
  const host = new HostClient({
    write: (bytes) => socket.write(bytes),
    wait: wallClockWait,
    close: () => socket.destroySoon(),
  });
  socket.on('data', (bytes) => host.receive(bytes));
  socket.on('error', (error) => host.ended(`the connection to the device failed: ${error.message}`));
  socket.on('close', () => host.ended('the device closed the connection'));
  return host;
}
