/** Links under every procedure at once, from both ends, with data both ways and bursts of loss that the specification lets them survive. */
import { expect, test } from 'vitest';
import { DATABASE, H } from '../support/gatt.ts';
import { listBonds } from '../support/pairing.ts';
import { addressOf, APIS, connect, named } from '../support/world.ts';
import { forSeeds, pick } from './effort.ts';
import { worldOf } from './world-of.ts';

const STEPS = 80;
/** A peripheral has six chances to hear of an instant. */
const MAX_BURST_PACKETS = 3;
const PACKETS_BETWEEN_BURSTS = 8;
const T_IFS_US = 150;
/** Longer than any procedure may take. */
const SETTLING_MS = 300_000;
/** The device's own code, the one that its peer gets, and Repeated Attempts. */
const NO_SLOT_REASONS = { '2.13': [0x018b, 0x0308, 0x0309], '9.0': [0x0402, 0x1208, 0x1209] };

const isSlBt = (host) => host.api !== '2.13';

/** The shortest timeout that outlasts a burst, so that any event slept through by mistake costs the link. */
function randomTiming(random) {
  const interval = pick(random, [6, 6, 7, 12, 24, 80]);
  const latency = Math.min(pick(random, [0, 0, 1, 4, 30, 30, 99]), Math.floor(800 / interval) - 1);
  // A peripheral cannot know that its reply was lost, and sleeps again. A long exchange takes up to 35 ms.
  const events = 2 * (1 + latency) + MAX_BURST_PACKETS;
  const timeout = Math.max(10, Math.ceil((events * interval * 1.25 + 35) / 10));
  const max_ce_length = pick(random, [0, 4, 0xffff, 0xffff]);
  return {
    min_interval: interval,
    max_interval: interval,
    latency,
    timeout,
    min_ce_length: 0,
    max_ce_length,
  };
}

const call = (end, command, params = {}) =>
  end.host.attempt(command, { connection: end.connection, ...params });

async function write(end, random) {
  for (let count = 1 + random.below(4); count > 0; count--) {
    const value = random.bytes(pick(random, [1, 20, 100, 244, 244]));
    const { result } = await call(end, 'gatt_write_characteristic_value_without_response', {
      characteristic: H.long,
      value,
    });
    if (result === 0) end.sent.push(value.toString('hex'));
  }
}

const setTiming = (end, timing) =>
  call(end, isSlBt(end.host) ? 'connection_set_parameters' : 'le_connection_set_timing_parameters', timing);
const secure = (end) => call(end, 'sm_increase_security');

const ACTIONS = [
  write,
  write,
  secure,
  (end, random) => setTiming(end, randomTiming(random)),
  (end, random) =>
    call(end, named(end.host, 'connection_set_preferred_phy'), {
      preferred_phy: pick(random, [1, 2, 4, 8, 6, 0xff]),
      accepted_phy: pick(random, [0xff, 0xff, 1, 5]),
    }),
  ({ host }, random) =>
    host.call(`${isSlBt(host) ? 'gap' : 'le_gap'}_set_data_channel_classification`, {
      channel_map: Buffer.of(3, ...random.bytes(3), 0),
    }),
  (end, random) =>
    call(end, named(end.host, 'connection_disable_slave_latency'), { disable: Number(random.chance(0.2)) }),
  (end) =>
    call(end, isSlBt(end.host) ? 'cte_receiver_enable_connection_cte' : 'cte_receiver_start_iq_sampling', {
      interval: 0,
      cte_length: 20,
      cte_type: 0,
      slot_durations: 1,
      switching_pattern: Buffer.of(),
    }),
];

const SL_BT_ACTIONS = [
  ...ACTIONS,
  (end, random) =>
    call(end, 'connection_set_data_length', {
      tx_data_len: pick(random, [27, 100, 251]),
      tx_time_us: pick(random, [328, 2120, 17_040]),
    }),
  (end, random) => call(end, 'connection_request_subrate', { ...randomSubrate(random), timeout: 1000 }),
  (end, random) =>
    pick(random, [
      () => call(end, 'connection_set_remote_power_reporting', { mode: random.below(2) }),
      () => call(end, 'connection_get_remote_tx_power', { phy: 1 }),
      () => call(end, 'connection_set_tx_power', { tx_power: random.below(160) - 80 }),
      () => call(end, 'connection_read_remote_used_features'),
    ])(),
];

const actionFor = ({ host }, random) => pick(random, isSlBt(host) ? SL_BT_ACTIONS : ACTIONS);

function randomSubrate(random) {
  const max_subrate = 1 + random.below(4);
  return {
    min_subrate: 1,
    max_subrate,
    max_latency: random.below(2),
    continuation_number: random.below(max_subrate),
  };
}

/** Loses a few receptions in a row on each link, now and then, and most often as a change takes effect. */
function burstsOfLoss(world, random) {
  const links = new Map();
  let changedUs;
  world.observations.subscribe(({ kind, name, timeUs }) => {
    if (kind === 'event' && /connection_(parameters|phy_status|subrate_changed)/.test(name))
      changedUs = timeUs;
  });
  return ({ accessAddress, startUs }) => {
    const atChange = startUs <= changedUs + T_IFS_US;
    const link = links.get(accessAddress) ?? { lose: 0, spare: 0 };
    links.set(accessAddress, link);
    if (link.lose === 0 && link.spare-- <= 0 && random.chance(atChange ? 0.8 : 0.1)) {
      Object.assign(link, { lose: 1 + random.below(MAX_BURST_PACKETS), spare: PACKETS_BETWEEN_BURSTS });
    }
    return link.lose > 0 && link.lose-- > 0;
  };
}

/** A list that fills with the packets which begin too soon after the one before on their link. */
function overlaps(world) {
  const found = [];
  const freeUs = new Map();
  world.air.monitor(({ kind, accessAddress, startUs, endUs }) => {
    if (kind === 'advertising') return;
    if (startUs < freeUs.get(accessAddress)) found.push({ kind, startUs });
    freeUs.set(accessAddress, endUs + T_IFS_US);
  });
  return found;
}

/** Each device is linked to the one before it, and perhaps to others. Gives the two ends of each link. */
async function linkUp(hosts, random) {
  const links = [];
  // This is how a host asks for legacy pairing, which has more keys to distribute.
  const oob_data = random.chance(0.3) && random.bytes(16);
  for (const [index, host] of hosts.entries()) {
    await host.call('sm_set_bondable_mode', { bondable: Number(random.chance(0.9)) });
    if (oob_data)
      await host.call(isSlBt(host) ? 'sm_set_legacy_oob' : 'sm_set_oob_data', { enable: 1, oob_data });
    if (random.chance(0.3))
      await host.call('sm_store_bonding_configuration', { max_bonding_count: 1, policy_flags: 0 });
    if (isSlBt(host))
      await host.call('connection_set_default_acceptable_subrate', {
        ...randomSubrate(random),
        max_timeout: 1000,
      });
    for (const other of hosts.slice(0, index)) {
      if (other !== hosts[index - 1] && random.chance(0.5)) continue;
      const { central, c, peripheral, p } = await (random.chance(0.5)
        ? connect(host, other)
        : connect(other, host));
      const ends = [
        { host: central, connection: c, sent: [] },
        { host: peripheral, connection: p, sent: [] },
      ];
      for (const end of ends) {
        const command = `cte_transmitter_enable_${isSlBt(end.host) ? 'connection_cte' : 'cte_response'}`;
        await call(end, command, { cte_types: 1, switching_pattern: Buffer.of() });
      }
      links.push(ends);
    }
  }
  return links;
}

const eventsAt = ({ host, connection }, name) =>
  host.take(name.startsWith('connection') ? named(host, name) : name, { connection });
const closings = (ends) =>
  ends.map((end) => eventsAt(end, 'connection_closed').map(({ reason }) => reason & 0xff));

const areBonded = (ends) =>
  Promise.all(
    ends.map(async ({ host }, index) =>
      Object.values(await listBonds(host)).includes(await addressOf(ends[1 - index].host)),
    ),
  );

/** A pairing may fail only for want of a slot, or in the wait after that. */
function expectNoOtherFailures(ends) {
  for (const end of ends) {
    const reasons = eventsAt(end, 'sm_bonding_failed').map(({ reason }) => reason);
    expect(reasons.filter((reason) => !NO_SLOT_REASONS[end.host.api].includes(reason))).toEqual([]);
  }
}

async function expectAgreement(ends) {
  expect(closings(ends)).toEqual([[], []]);
  const received = ends.map((end) =>
    eventsAt(end, 'gatt_server_attribute_value').map(({ value }) => value.toString('hex')),
  );
  expect(received).toEqual([ends[1].sent, ends[0].sent]);
  const views = [];
  const bonded = await areBonded(ends);
  for (const [index, end] of ends.entries()) {
    const { interval, security_mode } = eventsAt(end, 'connection_parameters').at(-1);
    views.push({
      interval,
      security_mode,
      // Each end picks its own rate on the Coded PHY.
      phy: Math.min(4, eventsAt(end, 'connection_phy_status').at(-1).phy),
      map: (await call(end, named(end.host, 'connection_read_channel_map'))).channel_map,
      bonded: bonded[index],
    });
  }
  expect(views[0]).toEqual(views[1]);
  expectNoOtherFailures(ends);
}

/** No earlier procedure is stuck in the way of the next. */
async function expectNewTiming(world, ends, random) {
  const timing = randomTiming(random);
  await setTiming(pick(random, ends), timing);
  world.advance(SETTLING_MS);
  for (const end of ends) {
    expect(eventsAt(end, 'connection_parameters')).toMatchObject([
      { interval: timing.max_interval, latency: timing.latency, timeout: timing.timeout },
    ]);
  }
}

/** The first end closes the link in the middle of whatever was begun last. */
async function expectOrderlyClose(world, ends, random) {
  for (const end of [pick(random, ends), pick(random, ends)]) {
    await pick(random, [secure, actionFor(end, random)])(end, random);
    world.advance(random.below(400));
  }
  await call(ends[0], named(ends[0].host, 'connection_close'));
  world.advance(SETTLING_MS);
  expect(closings(ends)).toEqual([[0x16], [0x13]]);
  expectNoOtherFailures(ends);
  const [first, second] = await areBonded(ends);
  expect(first).toBe(second);
}

test('links keep their data, their bonds and themselves through random procedures and short bursts of loss', () =>
  forSeeds(12, async (random, seed) => {
    const devices = Array.from({ length: 2 + (seed % 3) }, (_, index) => ({
      name: `d${index}`,
      api: pick(random, APIS),
      position: [index, 0],
      gatt: DATABASE,
    }));
    const world = worldOf({ seed, devices });
    try {
      const overlapping = overlaps(world);
      const links = await linkUp(
        devices.map(({ name }) => world.host(name)),
        random,
      );
      const loss = burstsOfLoss(world, random.fork('loss'));
      let endLoss;
      for (let step = 0; step < STEPS; step++) {
        // Without loss, links sleep.
        if (random.chance(endLoss ? 0.05 : 0.2))
          endLoss = endLoss ? void endLoss() : world.air.interfere(loss);
        const end = pick(random, links.flat());
        await actionFor(end, random)(end, random);
        world.advance(pick(random, [0, 5, 20, 60, 200, 600]));
      }
      endLoss?.();
      world.advance(SETTLING_MS);
      for (const ends of links) await expectAgreement(ends);
      for (const ends of links) {
        await expectNewTiming(world, ends, random);
        await expectOrderlyClose(world, random.chance(0.5) ? ends : ends.toReversed(), random);
      }
      expect(overlapping).toEqual([]);
    } finally {
      world.stop();
    }
  }));
