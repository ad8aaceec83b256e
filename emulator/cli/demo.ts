/** A lively world to look at, with a free device for the user's own host. */
import { createServer } from 'node:net';
import { DEFAULT_DEVICE } from '../config/roster.ts';
import { LOOPBACK, VENDOR_TCP_PORT } from '../config/tcp-address.ts';
import { DEMO_PEERS } from './demo-world.ts';
import type { WorldFlags } from './flags.ts';
import { serveWorld } from './serve.ts';

const CONTROL_PORT = 4900;
const ANY_FREE_PORT = 0;

/** That port if it is free, and otherwise any. */
function preferably(port: number, host = LOOPBACK): Promise<number> {
  return new Promise((resolve) => {
    const probe = createServer();
    probe.once('error', () => resolve(ANY_FREE_PORT));
    probe.listen(port, host, () => probe.close(() => resolve(port)));
  });
}

export async function demo(flags: WorldFlags): Promise<void> {
  const defaultPort = async (port: number): Promise<number> =>
    port === flags.tcp || port === flags.control ? ANY_FREE_PORT : preferably(port, flags.host);
  const [tcp, control] = await Promise.all([VENDOR_TCP_PORT, CONTROL_PORT].map(defaultPort));
  const devices = [{ ...DEFAULT_DEVICE, position: [0, 0] as const, tcp, pty: true }];
  // The dashboard shows what goes on, which leaves the terminal to the addresses and to what is wrong.
  await serveWorld({ control, devices, peers: DEMO_PEERS }, { logLevel: 'warn', ...flags });
}
