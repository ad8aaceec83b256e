/** Hosts of mixed versions play the scenarios across each other, between random commands. */
import { expect, test } from 'vitest';
import { OutputFile } from '../../emulator/io/files/output-file.ts';
import { recordTrace } from '../../emulator/io/trace/record.ts';
import { replayTrace } from '../../emulator/io/trace/replay.ts';
import type { World } from '../../emulator/world/world.ts';
import type { Random } from '../../radio/base/random.ts';
import { RELEASES } from '../../stack/bgapi/sl-bt/releases.ts';
import { isAtLeast } from '../../stack/bgapi/versions.ts';
import { scratchFile } from '../support/cli.ts';
import { DATABASE } from '../support/gatt.ts';
import { forSeeds, pick } from './effort.ts';
import { Invariants } from './invariants.ts';
import { forgeControlPdus, forgeSignaling, spoilAir, spoilPackets } from './misbehaving-peer.ts';
import { addRandomFault, HONEST_FAULTS, LYING_FAULTS } from './random-faults.ts';
import { RandomHost, runHosts } from './random-host.ts';
import { expectNothingLeaked, expectResetToRecover } from './recovery.ts';
import { play, SCENARIOS } from './scenarios.ts';
import { worldOf } from './world-of.ts';

const SCENES = 8;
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
  const api = pick(random, [
    '2.13',
    '2.13',
    '3.3',
    '7.0',
    '9.0',
    '9.0',
    '9.0',
    '11.0',
    '11.0',
    pick(random, RELEASES),
  ]);
  return {
    name,
    api,
    gatt: DATABASE,
    ...(api === '2.13' && random.chance(0.5) && { firmware: { patch: 10 } }),
    ...(isAtLeast(api, '5.0') && random.chance(0.15) && { externalBonding: true }),
    ...(random.chance(0.2) && { baud: 115_200 }),
    ...(random.chance(0.3) && {
      limits: pick(random, [
        { connections: 2, bufferBytes: 600 },
        { syncs: 3, periodicTrains: 2 },
      ]),
    }),
  };
}

function randomSpec(random: Random, seed: number) {
  return {
    seed,
    devices: Array.from({ length: 3 + random.below(2) }, (_, i) => randomDevice(random, `d${i}`)),
    peers: random.chance(0.3) ? [{ name: 'peer', ...pick(random, PEERS) }] : [],
  };
}

/** A scenario with random commands between its steps and after them. Gives the time to wait after each. */
function* scene(random: Random, hosts: RandomHost[], scenarios) {
  const { theme, steps } = pick(random, scenarios);
  const [a, b, c] = hosts
    .map((host) => [random.fraction(), host])
    .sort(([x], [y]) => x - y)
    .map(([, host]) => host);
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

function use(world: World, hosts: RandomHost[], random: Random, { faults, scenarios }) {
  for (const host of hosts) host.variety = pick(random, [0, 0.03, 0.2]);
  const running = [];
  for (let begun = 0; begun < SCENES || running.length > 0;) {
    if (begun < SCENES && (running.length === 0 || random.chance(0.02))) {
      running.push(scene(random, hosts, scenarios));
      begun++;
    }
    if (faults.length > 0 && random.chance(0.02)) addRandomFault(world, random, faults);
    const index = random.below(running.length);
    const { done, value: ms } = running[index].next();
    if (done) running.splice(index, 1);
    else runHosts(world, hosts, ms);
  }
}

/** Gives the names of the events that came. What `spoil` does is no input, so such a run does not replay. */
async function useAtRandom(
  quickCount: number,
  { faults = [], spoil = undefined, honest = true, settles = true, theme = /./ },
) {
  const scenarios = Object.entries(SCENARIOS).flatMap(([name, scenario]) =>
    theme.test(name) ? [scenario] : [],
  );
  const reached = new Set();
  await forSeeds(quickCount, async (random, seed) => {
    const trace = !spoil && seed % 3 === 1 && scratchFile('trace.jsonl', '');
    let endTrace;
    const world = worldOf(randomSpec(random, seed), new Map(), (empty) => {
      if (trace) endTrace = recordTrace(empty, new Map(), new OutputFile(trace, expect.fail), undefined);
    });
    const hosts = world.devices.map((device) => new RandomHost(world, device, random));
    const invariants = new Map(world.devices.map(({ name, dialect }) => [name, new Invariants(dialect)]));
    const failures = [];
    world.observations.subscribe((seen) => {
      if (honest) invariants.get(seen.node)?.check(seen);
      if (seen.kind === 'event') reached.add(seen.name);
      if (seen.kind === 'failure' && world.node(seen.node).kind !== 'phone') failures.push(seen.why);
    });
    const expectNoFailure = () =>
      expect([...failures, ...[...invariants.values()].flatMap(({ broken }) => broken)]).toEqual([]);

    const cures = spoil?.(world, random) ?? [];
    use(world, hosts, random, { faults, scenarios });
    expectNoFailure();
    for (const cure of cures) cure();
    for (const { id } of world.faults.active) world.removeFault(id);
    for (const name of world.nodes.keys()) if (!invariants.has(name)) world.resetPin(name, true);
    world.advance(2000);

    if (honest && seed % 2 === 0) expectNothingLeaked(world, hosts, settles ? [...invariants.values()] : []);
    for (const host of hosts) host.leave();
    await expectResetToRecover(world);
    expectNoFailure();
    endTrace?.();
    world.stop();
    if (trace) expect(replayTrace(trace)).toMatchObject({ complete: true, difference: undefined });
  });
  return reached;
}

const eachDevice = (spoil) => (world, random) => world.devices.map((device) => spoil(device, random));

test('random use keeps the invariants', async () => {
  expect(await useAtRandom(6, {})).toContain('sm_bonded');
});

test('so it does under random faults', async () => {
  expect(await useAtRandom(4, { faults: HONEST_FAULTS })).toContain('gatt_mtu_exchanged');
});

test('and with damaged packets on the air', async () => {
  const spoil = (world, random) => [spoilAir(world, random)];
  expect(await useAtRandom(3, { spoil, theme: /train|transfer|advertising|tones|analyzer|link/ })).toContain(
    'sync_closed',
  );
});

test('and with peers that damage their ATT, SMP and L2CAP packets', async () => {
  expect(
    await useAtRandom(3, { spoil: eachDevice(spoilPackets), theme: /GATT|pairing|bonds|L2CAP|database/ }),
  ).toContain('sm_bonding_failed');
});

test('and with peers that make up signaling commands and K-frames', async () => {
  expect(await useAtRandom(2, { spoil: eachDevice(forgeSignaling), theme: /L2CAP|link/ })).toContain(
    'l2cap_command_rejected',
  );
});

test('and with peers that damage and make up link-layer control PDUs', async () => {
  const theme = /link|power|subrating|transfer|bonds/;
  // An instant that is hours away rightly holds up every other procedure.
  expect(await useAtRandom(3, { spoil: eachDevice(forgeControlPdus), theme, settles: false })).toContain(
    'connection_closed',
  );
});

test('a reset recovers from faults that lose, reorder and make up messages', async () => {
  const faults = [...HONEST_FAULTS, ...LYING_FAULTS, ...LYING_FAULTS];
  expect(await useAtRandom(4, { faults, honest: false })).toContain('system_boot');
});
