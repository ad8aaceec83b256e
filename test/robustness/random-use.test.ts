import { join } from 'node:path';
import { expect, test } from 'vitest';
import { OutputFile } from '../../emulator/io/files/output-file.ts';
import { capturePackets } from '../../emulator/io/files/pcap.ts';
import { recordTrace } from '../../emulator/io/trace/record.ts';
import { replayTrace } from '../../emulator/io/trace/replay.ts';
import { Feeds } from '../../emulator/web/dashboard/feed.ts';
import { Recorder } from '../../emulator/web/dashboard/recorder.ts';
import type { World } from '../../emulator/world/world.ts';
import { scratchFolder } from '../support/cli.ts';
import { forSeeds, pick } from './effort.ts';
import { Invariants } from './invariants.ts';
import { forgeControlPdus, forgeSignaling, spoilAir, spoilPackets } from './misbehaving-peer.ts';
import { addRandomFault, HONEST_FAULTS, LYING_FAULTS } from './random-faults.ts';
import { RandomHost } from './random-host.ts';
import { randomSpec, useAtRandom } from './random-world.ts';
import { expectEndsToAgree, expectNothingLeaked, expectResetToRecover, settle } from './recovery.ts';
import { SCENARIOS } from './scenarios.ts';
import { worldOf } from './world-of.ts';

/** A trace, a capture and a dashboard. The replay has none of them, so it also shows that they change nothing. */
function watch(world: World, folder: string) {
  const [trace, capture] = ['trace.jsonl', 'air.pcap'].map(
    (name) => new OutputFile(join(folder, name), expect.fail),
  );
  for (const file of [trace, capture]) file.start();
  const ends = [recordTrace(world, new Map(), trace, undefined), capturePackets(world.air, capture)];
  const feeds = new Feeds({ world, devices: [], peers: [] }, new Recorder(world));
  let feed;
  return {
    trace: trace.path,
    show: (node: string) => (feed = feeds.nextFrame({ node }, feed).feed ?? feed),
    end: () => ends.forEach((end) => end()),
  };
}

/** Runs the scenarios whose titles match `theme`, and gives the names of the messages that the hosts got. */
async function survive(
  quickCount: number,
  { faults = [], spoil = undefined, honest = true, settles = true, theme = /./ },
) {
  const scenarios = Object.entries(SCENARIOS).flatMap(([title, scenario]) =>
    theme.test(title) ? [scenario] : [],
  );
  const folder = scratchFolder();
  const reached = new Set();
  await forSeeds(quickCount, async (random, seed) => {
    let watcher;
    const world = worldOf(randomSpec(random, seed), new Map(), (empty) => {
      if (seed % 3 === 1) watcher = watch(empty, folder);
    });
    const hosts = world.devices.map((device) => new RandomHost(world, device, random));
    const invariants = new Map(world.devices.map(({ name, dialect }) => [name, new Invariants(dialect)]));
    const failures = [];
    world.observations.subscribe((seen) => {
      if (honest) invariants.get(seen.node)?.check(seen);
      if (seen.kind === 'failure' && world.node(seen.node).kind !== 'phone') failures.push(seen.why);
    });
    const expectNoFailure = () =>
      expect([...failures, ...[...invariants.values()].flatMap(({ broken }) => broken)]).toEqual([]);

    try {
      const cures = spoil?.(world, random) ?? [];
      for (const run = useAtRandom(world, hosts, random, scenarios); !run.next().done;) {
        if (faults.length > 0 && random.chance(0.02)) addRandomFault(world, random, faults);
        if (random.chance(0.02)) watcher?.show(pick(random, world.devices).name);
      }
      expectNoFailure();
      for (const { heard } of hosts) for (const name of heard.keys()) reached.add(name);
      for (const cure of cures) cure();
      for (const { id } of world.faults.active) world.removeFault(id);
      for (const name of world.nodes.keys()) if (!invariants.has(name)) world.resetPin(name, true);
      world.advance(2000);

      if (honest && seed % 2 === 0) {
        settle(world, hosts);
        if (settles) expect([...invariants.values()].flatMap(({ outstanding }) => outstanding)).toEqual([]);
        if (!spoil) expectEndsToAgree(hosts);
        expectNothingLeaked(world, hosts);
      }
      for (const host of hosts) host.leave();
      await expectResetToRecover(world);
      expectNoFailure();
    } finally {
      watcher?.end();
      world.stop();
    }
    // What `spoil` does is no input, and so is not in the trace.
    if (watcher && !spoil)
      expect(replayTrace(watcher.trace)).toMatchObject({ complete: true, difference: undefined });
  });
  return [...reached].join(' ');
}

const eachDevice = (spoil) => (world, random) => world.devices.map((device) => spoil(device, random));

test('random use keeps the invariants', async () => {
  expect(await survive(4, {})).toMatch('sm_bonded');
});

test('so it does under random faults', async () => {
  expect(await survive(3, { faults: HONEST_FAULTS })).toMatch('gatt_procedure_completed');
});

test('and with damaged packets on the air', async () => {
  const spoil = (world, random) => [spoilAir(world, random)];
  const theme = /train|transfer|advertising|tones|analyzer|link/;
  expect(await survive(3, { spoil, theme })).toMatch(/sync_(opened|transfer_received)/);
});

test('and with peers that damage their ATT, SMP and L2CAP packets', async () => {
  const theme = /GATT|pairing|bonds|L2CAP|database/;
  expect(await survive(2, { spoil: eachDevice(spoilPackets), theme })).toMatch('sm_bonding_failed');
});

test('and with peers that make up signaling commands and K-frames', async () => {
  const theme = /L2CAP|link procedures/;
  expect(await survive(2, { spoil: eachDevice(forgeSignaling), theme })).toMatch(
    /channel_(closed|disconnected)/,
  );
});

test('and with peers that damage and make up link-layer control PDUs', async () => {
  const theme = /link|power|subrating|transfer|bonds/;
  // An instant that is hours away rightly holds up every other procedure.
  const trouble = { spoil: eachDevice(forgeControlPdus), theme, settles: false };
  expect(await survive(2, trouble)).toMatch('connection_closed');
});

test('a reset recovers from faults that lose, reorder and make up messages', async () => {
  const faults = [...HONEST_FAULTS, ...LYING_FAULTS, ...LYING_FAULTS];
  expect(await survive(2, { faults, honest: false })).toMatch('gatt_procedure_completed');
});
