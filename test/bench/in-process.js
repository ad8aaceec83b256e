// One piece of work through the built TypeScript API. Prints its figures as JSON.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createWorld, results } from 'virtual-gecko';
import { median } from './processes.js';

const characteristic = (uuid, ...properties) => ({ uuid, properties, hex: '2a' });
/** 21 attributes. The first value is at handle 3, and can notify. */
const DATABASE = {
  genericAttributeService: false,
  services: [
    {
      uuid: 'fff0',
      characteristics: [characteristic('fff1', 'read', 'notify'), characteristic('fff2', 'read')],
    },
    { uuid: 'ffe0', characteristics: ['ffe1', 'ffe2', 'ffe3'].map((uuid) => characteristic(uuid, 'read')) },
    {
      uuid: 'ffd0',
      characteristics: [
        characteristic('ffd1', 'read', 'notify'),
        characteristic('ffd2', 'read'),
        characteristic('ffd3', 'read'),
      ],
    },
  ],
};
const WARM_UP_MS = 2000;
const VALUE = 3;
const PAYLOAD = Buffer.alloc(244);

/** Pairs stand a kilometre apart. */
async function createPairs(count) {
  const devices = Array.from({ length: 2 * count }, (_, i) => ({
    name: `d${i}`,
    position: [1000 * (i >> 1), i % 2],
    ...(i % 2 && { gatt: DATABASE }),
  }));
  const world = await createWorld({ devices });
  const pairs = Array.from({ length: count }, (_, i) => ({
    central: world.host(`d${2 * i}`),
    peripheral: world.host(`d${2 * i + 1}`),
    address: world.node(`d${2 * i + 1}`).address,
  }));
  return { world, pairs };
}

// Each device has one link, so its handle is always 1.
const connection = 1;

async function connect({ central, peripheral, address }) {
  await peripheral.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
  await central.call('le_gap_connect', { address, address_type: 0, initiating_phy: 1 });
  await central.waitFor('gatt_mtu_exchanged');
}

async function procedure({ central }, command, params) {
  await central.call(command, { connection, ...params });
  assert.equal((await central.waitFor('gatt_procedure_completed')).result, 0);
}

async function read(pair) {
  await procedure(pair, 'gatt_read_characteristic_value', { characteristic: VALUE });
  assert.equal(pair.central.take('gatt_characteristic_value')[0].value[0], 0x2a);
}

async function subscribe(pair) {
  await connect(pair);
  await procedure(pair, 'gatt_set_characteristic_notification', { characteristic: VALUE, flags: 1 });
}

async function notify(world, pairs, each) {
  let received = 0;
  const stops = pairs.map(({ central }) => central.on('gatt_characteristic_value', () => received++));
  const params = { connection, characteristic: VALUE, value: PAYLOAD };
  for (let sent = 0; sent < each; sent++) {
    for (const { peripheral } of pairs) {
      const send = () => peripheral.attempt('gatt_server_send_characteristic_notification', params);
      while ((await send()).result === results.out_of_memory) world.advance(50);
    }
  }
  world.advance(1000);
  for (const stop of stops) stop();
  assert.equal(received, each * pairs.length);
}

async function timeMs(work) {
  const startedMs = performance.now();
  await work();
  return performance.now() - startedMs;
}

/** The median of the later half of the rounds. Each has a new world, whose making is not timed. */
async function inNewWorlds(rounds, work, prepare = () => undefined) {
  const times = [];
  while (times.length < rounds) {
    const { world, pairs } = await createPairs(1);
    await prepare(pairs[0]);
    times.push(await timeMs(() => work(pairs[0], world)));
    await world.close();
  }
  return { ms: median(times.slice(rounds / 2)) };
}

function heapMb() {
  // The first collection leaves dead buffers to be swept later.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/** The time of a world's work, and the memory that is freed when it goes. Earlier ones have warmed the code. */
async function scaled(start) {
  async function measure() {
    const { world, work } = await start();
    const figures = { ms: await timeMs(work), liveMb: heapMb() };
    await world.close();
    return figures;
  }
  while (performance.now() < WARM_UP_MS) await measure();
  const { ms, liveMb } = await measure();
  await sleep(0);
  return { ms, heapMb: liveMb - heapMb() };
}

async function scanCrowd(count, clock) {
  const peers = [{ name: 'tag', kind: 'beacon', count, interval: '100ms' }];
  const scan = { world: await createWorld({ clock, peers }), reports: 0 };
  scan.world.host().on('le_gap_scan_response', () => scan.reports++);
  await scan.world.host().call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  return scan;
}

const WORKS = {
  discover: () =>
    inNewWorlds(400, async (pair) => {
      await connect(pair);
      await procedure(pair, 'gatt_discover_primary_services');
      for (const { service } of pair.central.take('gatt_service')) {
        await procedure(pair, 'gatt_discover_characteristics', { service });
      }
      for (const { characteristic } of pair.central.take('gatt_characteristic')) {
        await procedure(pair, 'gatt_discover_descriptors', { characteristic });
      }
      await read(pair);
    }),

  pair: () =>
    inNewWorlds(400, async (pair) => {
      await connect(pair);
      await pair.central.call('sm_increase_security', { connection });
      await pair.central.waitFor('sm_bonded');
      await read(pair);
    }),

  notify: () => inNewWorlds(40, (pair, world) => notify(world, [pair], 1000), subscribe),

  idleDay: () => inNewWorlds(4, (_, world) => world.advance(24 * 3600 * 1000), connect),

  async realTimeBeacons(count) {
    const seconds = 5;
    const scan = await scanCrowd(count, 'real');
    await sleep(1000);
    const [before, reportsBefore] = [process.cpuUsage(), scan.reports];
    await sleep(seconds * 1000);
    const { user, system } = process.cpuUsage(before);
    await scan.world.close();
    return {
      share: (user + system) / 1e6 / seconds,
      reportsPerSecond: (scan.reports - reportsBefore) / seconds,
    };
  },

  beacons: (count) =>
    scaled(async () => {
      const { world } = await scanCrowd(count, 'manual');
      return { world, work: () => world.advance(10_000) };
    }),

  pairs: (count) =>
    scaled(async () => {
      const { world, pairs } = await createPairs(count);
      for (const pair of pairs) await subscribe(pair);
      return { world, work: () => notify(world, pairs, 200) };
    }),
};

const [work, count] = process.argv.slice(2);
console.log(JSON.stringify(await WORKS[work](Number(count))));
