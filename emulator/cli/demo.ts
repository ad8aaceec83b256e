/** A lively world to look at, with a free device for the user's own host. */
import { createServer } from 'node:net';
import type { PeerSpec } from '../peers/schema.ts';
import { DEFAULT_DEVICE } from '../world/roster.ts';
import type { WorldFlags } from './flags.ts';
import { serveWorld, VENDOR_TCP_PORT } from './serve.ts';

const CONTROL_PORT = 4900;
const ANY_FREE_PORT = 0;

/** The busy phone keeps to the runner, so that the other peers are free for the user. */
const PEERS: PeerSpec[] = [
  { name: 'thermometer', kind: 'thermometer', position: [-5, 3], celsius: [21.5, 21.6, 21.8, 21.7] },
  { name: 'heart-rate', kind: 'heart-rate', position: [5, 3], battery: 87 },
  { name: 'echo', kind: 'echo', position: [-6, -2] },
  { name: 'ota-target', kind: 'ota-target', position: [0, 6] },
  {
    name: 'freezer',
    kind: 'thermometer',
    position: [-2, -6],
    deviceName: 'Freezer, PIN 123456',
    celsius: -18,
    requires: ['authenticated'],
    pairing: { passkey: 123_456 },
  },
  { name: 'tag', kind: 'beacon', position: [-11, 7], count: 12, interval: '500ms' },
  {
    name: 'poster',
    kind: 'beacon',
    position: [-11, -6],
    eddystone: { url: 'https://example.com/' },
    interval: '1s',
  },
  {
    name: 'runner',
    kind: 'heart-rate',
    position: [9, -1],
    bpm: [142, 144, 147, 149, 146],
    battery: 64,
    // prettier-ignore
    walk: { path: [[15, 0], [17, 6], [13, 9], [9, 6], [9, -1]], speed: 2, repeat: true },
  },
  {
    name: 'coach',
    kind: 'phone',
    position: [8, -5],
    repeat: true,
    steps: [
      { do: 'connect', name: 'runner' },
      { do: 'pair' },
      { do: 'read', characteristic: '2a19' },
      { do: 'subscribe', characteristic: '2a37' },
      { do: 'wait', for: '15s' },
      { do: 'leave' },
    ],
  },
  { name: 'phone', kind: 'phone', position: [3, -3] },
];

function preferably(port: number, host = '127.0.0.1'): Promise<number> {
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
  await serveWorld({ control, devices, peers: PEERS }, flags);
}
