/** A world of mixed versions, whose hosts play the scenarios across each other, between random commands. */
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import { RELEASES } from '../../stack/bgapi/sl-bt/releases.ts';
import { isAtLeast } from '../../stack/bgapi/versions.ts';
import { DATABASE } from '../support/gatt.ts';
import { pick } from './effort.ts';
import { runHosts, type RandomHost } from './random-host.ts';
import { play, type Scenario } from './scenarios.ts';

const SCENES = 8;
/** The newest have the most to reach. */
const APIS = ['2.13', '2.13', '3.3', '7.0', '9.0', '9.0', '9.0', '11.0', '11.0'];
const LIMITS = [
  { connections: 2, bufferBytes: 600 },
  { syncs: 3, periodicTrains: 2 },
];
/** Up to where packets fade, and out of range. */
const DISTANCES = [0, 1, 1, 1, 30, 150, 300, 10_000];
/** Past the timeouts of ATT, SMP and L2CAP. */
const LONG_PAUSE_MS = 31_000;
const PHONE_STEPS = [{ do: 'connect' }, { do: 'discover' }, { do: 'pair' }, { do: 'leave' }];
const PEERS = [
  { kind: 'thermometer', requires: ['encrypted'] },
  { kind: 'heart-rate', privacy: true },
  { kind: 'echo', slow: '30ms' },
  { kind: 'ota-target' },
  { kind: 'throughput' },
  { kind: 'phone', steps: PHONE_STEPS, repeat: true },
];

function randomDevice(random: Random, name: string) {
  const api = pick(random, [...APIS, pick(random, RELEASES)]);
  return {
    name,
    api,
    gatt: DATABASE,
    ...(api === '2.13' && random.chance(0.5) && { firmware: { patch: 10 } }),
    ...(isAtLeast(api, '5.0') && random.chance(0.15) && { externalBonding: true }),
    ...(random.chance(0.2) && { baud: 115_200 }),
    ...(random.chance(0.3) && { limits: pick(random, LIMITS) }),
  };
}

export function randomSpec(random: Random, seed: number) {
  return {
    seed,
    devices: Array.from({ length: 3 + random.below(2) }, (_, i) => randomDevice(random, `d${i}`)),
    peers: random.chance(0.3) ? [{ name: 'peer', ...pick(random, PEERS) }] : [],
  };
}

/** A scenario with random commands between its steps and after them. Gives the time to wait after each. */
function* scene(random: Random, hosts: RandomHost[], { theme, steps }: Scenario) {
  const unpicked = [...hosts];
  const [a, b, c] = hosts.map(() => unpicked.splice(random.below(unpicked.length), 1)[0]);
  const act = () => {
    pick(random, [a, a, b, b, c]).act(theme);
    return pick(random, [0, 0, 1, 10, 50, 150]);
  };
  const noise = pick(random, [0, 0.1, 0.4]);
  for (const ms of play(steps, { a, b, c })) {
    yield ms;
    while (random.chance(noise)) yield act();
  }
  for (let count = random.below(60); count > 0; count--) yield act();
}

/** Yields after each step, so that the caller can add trouble of its own. */
export function* useAtRandom(world: World, hosts: RandomHost[], random: Random, scenarios: Scenario[]) {
  for (const host of hosts) host.variety = pick(random, [0, 0.03, 0.2]);
  const running = [];
  for (let begun = 0; begun < SCENES || running.length > 0;) {
    if (begun < SCENES && (running.length === 0 || random.chance(0.02))) {
      running.push(scene(random, hosts, pick(random, scenarios)));
      begun++;
    }
    const index = random.below(running.length);
    const { done, value: ms } = running[index].next();
    if (done) running.splice(index, 1);
    else runHosts(world, hosts, ms);

    if (random.chance(0.001)) world.advance(LONG_PAUSE_MS);
    if (random.chance(0.005)) {
      const position = [pick(random, DISTANCES), 0];
      world.input(pick(random, world.devices).name, { kind: 'input', input: 'move', position });
    }
    yield;
  }
  for (const [index, { name }] of world.devices.entries())
    world.input(name, { kind: 'input', input: 'move', position: [index, 0] });
}
