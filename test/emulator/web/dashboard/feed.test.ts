import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DEMO_PEERS } from '../../../../emulator/cli/demo-world.ts';
import { createWorld } from '../../../../emulator/index.ts';
import { Feeds } from '../../../../emulator/web/dashboard/feed.ts';
import { Recorder } from '../../../../emulator/web/dashboard/recorder.ts';
import { scratchFolder, serve } from '../../../support/cli.ts';
import { connect, simulate } from '../../../support/world.ts';

const ADVERTISE = { handle: 0, discover: 2, connect: 2 };

/** A page that has taken its first frame, and takes another when `next` is called. */
function watch(world, selection = {}) {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const feeds = new Feeds({ world, devices: [], peers: [] }, new Recorder(world));
  const frames = [];
  function next() {
    frames.push(feeds.nextFrame(selection, frames.findLast(({ feed }) => feed)?.feed));
    return frames.at(-1);
  }
  next();
  return { frames, next };
}

test('a crowd is sent once, and then only what changes', () => {
  const world = simulate({ peers: [{ name: 'tag', kind: 'beacon', count: 1000 }] });
  world.advance(1000);
  const { frames, next } = watch(world);
  expect(frames[0].nodes).toHaveLength(1001);
  expect(next()).toEqual({});
  world.input('tag-5', { kind: 'input', input: 'move', position: [9, 9] });
  expect(next()).toEqual({ nodes: [expect.objectContaining({ name: 'tag-5', position: [9, 9] })] });
});

test('a page that falls behind is told what it missed', async () => {
  const world = simulate();
  const { next } = watch(world);
  for (let calls = 0; calls < 1000; calls++) await world.host().call('system_hello');
  const { rows } = next();
  expect(rows).toHaveLength(401);
  expect(rows[0]).toMatchObject({ title: 'Gap', detail: expect.stringMatching(/^160\d rows/) });
});

test('a page opened late has the recent messages and packets', async () => {
  const world = await createWorld({ control: 0, devices: [{ name: 'dut' }, { name: 'other' }] });
  onTestFinished(() => world.close());
  await connect(world.host(), world.host('other'));
  const { rows } = await (await fetch(`${world.control}/dashboard/feed?node=dut`)).json();
  expect(rows.map(({ title }) => title)).toEqual(
    expect.arrayContaining(['system_boot', 'CONNECT_IND', 'le_connection_opened']),
  );
});

test('until a node is chosen, the page shows one with a link, and then the device that a host uses', async () => {
  const world = simulate({ peers: DEMO_PEERS });
  const { next } = watch(world);
  world.advance(2000);
  const { selected, rows } = next();
  expect([selected.kind, rows.length > 10]).toEqual(['phone', true]);
  await world.host().call('system_hello');
  expect(next().selected.name).toBe('dut');
});

test('a lost packet is shown as lost, and its retransmissions share a row', async () => {
  const world = simulate({ devices: [{ name: 'dut' }, { name: 'other' }] });
  const { c } = await connect(world.host(), world.host('other'));
  world.advance(1000);
  const { next } = watch(world, { node: 'dut' });
  world.addFault({ do: 'loss', rate: 1 });
  await world.host().call('gatt_read_characteristic_value', { connection: c, characteristic: 11 });
  world.advance(500);
  expect(next().rows.filter(({ title }) => title === 'ATT_READ_REQ')).toMatchObject([
    { lost: true, count: undefined },
    { lost: true, count: expect.toSatisfy((count) => count > 5) },
  ]);
});

test('unheard advertising is one row, and is simulated only as far as the browser keeps up', async () => {
  const world = simulate();
  await world.host().call('le_gap_start_advertising', ADVERTISE);
  const { next } = watch(world);
  world.advance(3600_000);
  const [{ id, title, count }, ...others] = next().rows;
  expect([title, others]).toEqual(['ADV_IND', []]);
  expect(count).toBeLessThan(1010);
  world.advance(1000);
  expect(next().rows).toMatchObject([{ id, count: expect.toSatisfy((now) => now > count) }]);
});

test('scan reports make a row for each advertiser, but a crowd only a few', async () => {
  const world = simulate({ peers: [{ name: 'tag', kind: 'beacon', count: 100 }] });
  await world.host().call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
  const { next } = watch(world);
  world.advance(2000);
  const { rows } = next();
  expect(rows).toHaveLength(17);
  expect(rows.reduce((sum, { count }) => sum + (count ?? 1), 0)).toBe(
    world.host().take('le_gap_scan_response').length,
  );
});

test('advertising is no longer simulated for a page that has gone', () => {
  const world = simulate();
  const { radio } = world.device();
  watch(world);
  expect(world.air.isFollowed(radio)).toBe(true);
  vi.advanceTimersByTime(5000);
  expect([world.air.isFollowed(radio), vi.getTimerCount()]).toEqual([false, 0]);
});

test('watching does not change a trace', async () => {
  const steps = [
    { do: 'connect', name: 'heart' },
    { do: 'pair' },
    { do: 'subscribe', characteristic: '2a37' },
  ];
  const peers = [
    { name: 'heart', kind: 'heart-rate', position: [250, 0] },
    { name: 'tag', kind: 'beacon', count: 20 },
    { name: 'phone', kind: 'phone', steps: [{ do: 'wait', for: '1s' }, ...steps], position: [0, 0] },
  ];
  async function traceWith(watched) {
    const trace = join(scratchFolder(), 'trace.jsonl');
    const world = await createWorld({ control: watched.length > 0 ? 0 : undefined, peers }, { trace });

    await world.host().call('le_gap_start_advertising', ADVERTISE);
    for (let strides = 0; strides < 10; strides++) {
      for (const node of watched) await (await fetch(`${world.control}/dashboard/feed?node=${node}`)).json();
      world.advance(470);
    }
    await world.host().call('system_get_counters', { reset: 0 });

    await world.close();
    return readFileSync(trace, 'utf8');
  }
  const unwatched = await traceWith([]);
  expect(unwatched).toContain('sm_bonded');
  expect(await traceWith(['dut', 'heart', 'tag-3', 'phone'])).toBe(unwatched);
});

test('the state of an sl_bt device has its lists, trains, syncs and the services that its host has added', async () => {
  const world = simulate({
    devices: [
      { name: 'dut', api: '9.0' },
      { name: 'other', api: '9.0' },
    ],
  });
  const [host, other] = [world.host(), world.host('other')];
  const { next } = watch(world, { node: 'dut' });
  const address = world.node('other').address;
  for (const each of [host, other]) {
    const { handle } = await each.call('advertiser_create_set');
    await each.call('periodic_advertiser_start', {
      advertising_set: handle,
      interval_min: 80,
      interval_max: 80,
      flags: 1,
    });
  }
  await host.call('accept_list_add_device_by_address', { address, address_type: 0 });
  await host.call('sync_scanner_open', { address, address_type: 0, adv_sid: 0 });
  await host.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
  const { session } = await host.call('gattdb_new_session');
  const { service } = await host.call('gattdb_add_service', {
    session,
    type: 0,
    property: 0,
    uuid: Buffer.from('0f18', 'hex'),
  });
  await host.call('gattdb_start_service', { session, service });
  await host.call('gattdb_commit', { session });
  world.advance(2000);
  const { selected, rows } = next();
  expect(selected.chip).toMatchObject({
    filterLists: [['Accept', 'other']],
    periodic: [
      ['Set 0', 'every 100 ms'],
      ['Sync 0', 'set 0 of other, every 100 ms'],
    ],
    store: { capacityBytes: 40_960 },
  });
  expect(selected.chip.services.map(({ name }) => name)).toContain('Battery');
  expect(rows.map(({ title }) => title)).toEqual(expect.arrayContaining(['ADV_EXT_IND', 'AUX_SYNC_IND']));
});

test("the map's signal follows a link's own power", async () => {
  const world = simulate({ devices: ['dut', 'other'].map((name) => ({ name, api: '9.0' })) });
  const { next } = watch(world);
  const { peripheral, p } = await connect(world.host(), world.host('other'));
  const [{ signalDbm }] = next().links;
  await peripheral.call('connection_set_tx_power', { connection: p, tx_power: -20 });
  expect(next().links).toMatchObject([{ signalDbm: signalDbm - 10 }]);
});

test('a frame can be made at any moment of a link, a reset or a power cut', () => {
  const steps = [{ do: 'connect', name: 'heart' }, { do: 'pair' }, { do: 'discover' }, { do: 'leave' }];
  const world = simulate({
    peers: [
      { name: 'heart', kind: 'heart-rate' },
      { name: 'phone', kind: 'phone', steps, repeat: true },
    ],
    faults: [
      { do: 'reset', device: 'phone', event: 'le_connection_opened', nth: 2 },
      { do: 'disconnect', device: 'phone', event: 'le_connection_opened', nth: 3 },
      { do: 'power-off', device: 'phone', event: 'le_connection_opened', nth: 4, for: '100ms' },
    ],
  });
  const { frames, next } = watch(world, { node: 'phone' });
  while (world.clock.nowUs < 8e6) {
    world.advance(7);
    next();
  }
  const states = new Set(frames.flatMap(({ selected }) => selected?.chip.state ?? []));
  expect([...states]).toEqual(['application', 'booting', 'off']);
});

test('keys are never sent to the page', async () => {
  const world = simulate({
    peers: [
      { name: 'heart', kind: 'heart-rate' },
      { name: 'phone', kind: 'phone', steps: [{ do: 'connect', name: 'heart' }, { do: 'pair' }] },
    ],
  });
  const { next } = watch(world, { node: 'phone' });
  world.advance(3000);
  const { rows, selected } = next();
  const words = rows.map(({ title, detail = '' }) => `${title} ${detail}`.trim());
  expect(words).toContain('SMP Pairing Request io=keyboardDisplay bonding secureConnections');
  expect(words).toContain('SMP Identity Information');
  const withheld = selected.chip.store.entries.filter(({ value }) => value === undefined);
  expect(withheld.map(({ label }) => label).sort()).toEqual([
    expect.stringMatching(/^bonding/),
    'device_irk',
  ]);
});

test('the built command serves the page, under a policy that allows no other server', async () => {
  const { ready } = await serve('--control', '0', '--no-tcp', '--no-pty');
  const page = await fetch(ready.control);
  expect(page.headers.get('content-security-policy')).toMatch("default-src 'none'");
  const files = (await page.text()).match(/\/dashboard\/[\w.]+/g);
  expect(await Promise.all(files.map(async (file) => (await fetch(ready.control + file)).status))).toEqual([
    200, 200, 200,
  ]);
});
