/** The company that `vgecko demo` gives a device at [0, 0]. */
import type { PeerSpec } from '../config/peers.ts';
import { SerialUuid } from '../world/peers/echo.ts';

const PASSKEY = 123_456;

/** Nearest to the device, and left alone by the busy phones: these are for the user's host and the phone panel. */
const FREE: PeerSpec[] = [
  { name: 'thermometer', kind: 'thermometer', position: [-6, 3], celsius: [21.5, 21.6, 21.8, 21.7] },
  { name: 'heart-rate', kind: 'heart-rate', position: [6, 3], battery: 87 },
  { name: 'echo', kind: 'echo', position: [-6, -3] },
  { name: 'ota-target', kind: 'ota-target', position: [0, 6] },
  {
    name: 'freezer',
    kind: 'thermometer',
    position: [0, -6],
    deviceName: `Freezer, PIN ${PASSKEY}`,
    celsius: -18,
    requires: ['authenticated'],
    pairing: { passkey: PASSKEY },
  },
  { name: 'phone', kind: 'phone', position: [6, -3] },
];

const BEACONS: PeerSpec[] = [
  { name: 'tag', kind: 'beacon', position: [-15, 7], count: 12, interval: '500ms' },
  {
    name: 'poster',
    kind: 'beacon',
    position: [-6, 10],
    eddystone: { url: 'https://example.com/' },
    interval: '1s',
  },
  {
    name: 'keys',
    kind: 'beacon',
    position: [4, -10],
    interval: '1s',
    privacy: true,
    // prettier-ignore
    walk: { path: [[4, -13], [-6, -13]], speed: 0.7, repeat: true },
  },
];

/** A coach follows the pulse of a runner, who does laps. */
const TRACK: PeerSpec[] = [
  {
    name: 'runner',
    kind: 'heart-rate',
    position: [12, 2],
    bpm: [142, 144, 147, 149, 146],
    battery: 64,
    // prettier-ignore
    walk: { path: [[17, 1], [20, 5], [18, 10], [13, 10], [11, 6], [12, 2]], speed: 2.5, repeat: true },
  },
  {
    name: 'coach',
    kind: 'phone',
    position: [13, -3],
    repeat: true,
    steps: [
      { do: 'connect', name: 'runner' },
      { do: 'pair' },
      { do: 'read', characteristic: '2a19' },
      { do: 'subscribe', characteristic: '2a37' },
      { do: 'wait', for: '30s' },
    ],
  },
];

/** A gardener goes round a greenhouse, whose sensor needs a passkey, and a sprinkler with a serial port. */
const GARDEN: PeerSpec[] = [
  {
    name: 'greenhouse',
    kind: 'thermometer',
    position: [-19, -3],
    celsius: [27.2, 27.4, 27.5, 27.3],
    requires: ['authenticated'],
    pairing: { passkey: PASSKEY },
  },
  { name: 'sprinkler', kind: 'echo', position: [-18, -10] },
  {
    name: 'gardener',
    kind: 'phone',
    position: [-12, -3],
    pairing: { passkey: PASSKEY },
    // prettier-ignore
    walk: { path: [[-12, -9], [-15, -6], [-12, -3]], speed: 0.8, repeat: true },
    repeat: true,
    steps: [
      { do: 'connect', name: 'greenhouse' },
      { do: 'pair' },
      { do: 'subscribe', characteristic: '2a1c' },
      { do: 'wait', for: '6s' },
      { do: 'connect', name: 'sprinkler' },
      { do: 'subscribe', characteristic: SerialUuid.tx },
      { do: 'write', characteristic: SerialUuid.rx, text: 'water bed 3' },
      { do: 'wait', characteristic: SerialUuid.tx, text: 'water bed 3' },
      { do: 'wait', for: '4s' },
    ],
  },
];

export const DEMO_PEERS = [...FREE, ...BEACONS, ...TRACK, ...GARDEN];
