import { expect, test } from 'vitest';
import type { Random } from '../../radio/base/random.ts';
import { commands } from '../../stack/bgapi/v2/messages/commands.ts';
import { DATABASE } from '../support/gatt.ts';
import { PASSKEY } from '../support/pairing.ts';
import { forSeeds, pick } from './effort.ts';
import { Invariants } from './invariants.ts';
import { addRandomFault, HONEST_FAULTS, LYING_FAULTS, spoilAir, spoilPackets } from './random-faults.ts';
import { RandomHost } from './random-host.ts';
import { expectNothingLeaked, expectResetToRecover } from './recovery.ts';
import { worldOf } from './world-of.ts';

const STEPS = 600;
const PHONE_STEPS = [{ do: 'connect' }, { do: 'discover' }, { do: 'pair' }, { do: 'leave' }];
const PEERS = [
  { kind: 'thermometer', requires: ['encrypted'] },
  { kind: 'heart-rate', privacy: true },
  { kind: 'echo', slow: '30ms' },
  { kind: 'ota-target' },
  { kind: 'phone', steps: PHONE_STEPS, repeat: true },
];

function randomWorld(random: Random, seed: number) {
  const devices = Array.from({ length: 2 + random.below(3) }, (_, i) => ({
    name: `d${i}`,
    gatt: DATABASE,
    ...(random.chance(0.2) && { baud: 115_200 }),
    ...(random.chance(0.2) && { limits: { connections: 2, bufferBytes: 600 } }),
  }));
  return worldOf({
    seed,
    devices,
    peers: random.chance(0.3) ? [{ name: 'peer', ...pick(random, PEERS) }] : [],
  });
}

/** Gives the names of the events that came, and of the commands that succeeded. */
async function useAtRandom(quickCount: number, { faults = [], spoil = () => [], honest = true }) {
  const reached = new Set();
  await forSeeds(quickCount, async (random, seed) => {
    const world = randomWorld(random, seed);
    const hosts = world.devices.map((device) => new RandomHost(world, device, random));
    const invariants = new Map(world.devices.map(({ name }) => [name, new Invariants()]));
    const failures = [];
    world.observations.subscribe((seen) => {
      if (honest) invariants.get(seen.node)?.check(seen);
      if (seen.kind === 'event' || (seen.kind === 'response' && !seen.params.result)) reached.add(seen.name);
      if (seen.kind === 'failure' && world.node(seen.node).kind !== 'phone') failures.push(seen.why);
    });
    const cures = spoil(world, random);

    for (const host of hosts) {
      host.send('sm_configure');
      host.send('sm_set_bondable_mode');
      host.send('sm_set_passkey', { passkey: PASSKEY });
    }
    for (let step = 0; step < STEPS; step++) {
      if (faults.length > 0 && random.chance(0.02)) addRandomFault(world, random, faults);
      pick(random, hosts).act();
      world.advance(pick(random, [0, 0, 1, 10, 50, 150]));
      for (const host of hosts) host.answer();
    }
    for (const cure of cures) cure();
    for (const { id } of world.faults.active) world.removeFault(id);
    for (const node of world.nodes.values()) if (!invariants.has(node.name)) node.powerOff();
    world.advance(2000);

    if (honest && seed % 2 === 0) expectNothingLeaked(world, hosts, [...invariants.values()]);
    for (const host of hosts) host.leave();
    await expectResetToRecover(world);
    expect([...failures, ...[...invariants.values()].flatMap(({ broken }) => broken)]).toEqual([]);
    world.stop();
  });
  return reached;
}

test('random commands keep the invariants, and get far enough to matter', async () => {
  const reached = await useAtRandom(10, {});
  expect(Object.keys(commands).filter((name) => reached.has(name)).length).toBeGreaterThan(110);
  expect([...reached]).toEqual(
    expect.arrayContaining(['sm_bonded', 'gatt_server_user_write_request', 'sync_data']),
  );
});

test('so they do under random faults', async () => {
  expect(await useAtRandom(6, { faults: HONEST_FAULTS })).toContain('sm_bonded');
});

test('and with damaged link-layer packets', async () => {
  expect(await useAtRandom(4, { spoil: (world, random) => [spoilAir(world, random)] })).toContain(
    'sm_bonded',
  );
});

test('and with peers that damage their ATT, SMP and signaling packets', async () => {
  const spoil = (world, random) => world.devices.map((device) => spoilPackets(device, random));
  expect(await useAtRandom(6, { spoil })).toContain('sm_bonding_failed');
});

test('a reset recovers from faults that lose, reorder and make up messages', async () => {
  const faults = [...HONEST_FAULTS, ...LYING_FAULTS, ...LYING_FAULTS];
  expect(await useAtRandom(8, { faults, honest: false })).toContain('system_error');
});
