/** Peers that behave as products in the field do, and that a test steers while they run. */
import { expect, test } from 'vitest';
import { createWorld } from '../../../../emulator/index.ts';
import { replayTrace } from '../../../../emulator/io/trace/replay.ts';
import { scratchFile } from '../../../support/cli.ts';
import { advertiseConnectably, observed, simulate } from '../../../support/world.ts';
import { CONNECT, hostLink, notifications, scan, withPhone } from './support.ts';

const STRAP = { name: 'strap', kind: 'heart-rate', bpm: 70 };

/** The first device, connected to a phone with these keys. */
async function visited(keys) {
  const visit = withPhone([], keys);
  const host = visit.world.host();
  await advertiseConnectably(host);
  visit.take(CONNECT);
  visit.world.advance(1000);
  const { connection } = await host.waitFor('le_connection_opened');
  /** The intervals that the link has had since the last call. */
  const intervals = () =>
    host
      .take('le_connection_parameters')
      .map(({ interval }) => interval)
      .filter((each, i, all) => each !== all[i - 1]);
  return { ...visit, host, connection, intervals };
}

test.each([
  [{}, { interval: 40, timeout: 100 }, 247],
  [{ profile: 'ios' }, { interval: 24, timeout: 72 }, 185],
  [{ profile: 'android' }, { interval: 36, timeout: 500 }, 247],
  [{ profile: 'ios', mtu: 50, timing: { latency: 2 } }, { interval: 24, latency: 2, timeout: 72 }, 50],
])('a phone with %o connects with its own timing and MTU', async (keys, timing, mtu) => {
  const { host } = await visited(keys);
  expect(await host.waitFor('le_connection_parameters')).toMatchObject(timing);
  expect((await host.waitFor('gatt_mtu_exchanged')).mtu).toBe(mtu);
});

test('timing that no link could have is refused in the world', () => {
  const phone = { name: 'phone', kind: 'phone', profile: 'ios', timing: { interval: '1s' } };
  expect(() => simulate({ peers: [phone] })).toThrow('needs a timeout above');
});

test.each([
  ['apple', [12, 12, 0, 200], undefined],
  ['apple', [24, 36, 30, 600], undefined],
  ['apple', [6, 24, 0, 200], 'a multiple of 15 ms'],
  ['apple', [24, 24, 0, 200], '15 ms or more above'],
  ['apple', [12, 12, 31, 600], 'latency must be at most 30'],
  ['apple', [12, 12, 0, 100], 'from 2 s to 6 s'],
  ['apple', [24, 400, 4, 600], 'at most 2 s'],
  ['apple', [24, 160, 3, 240], 'must exceed 3'],
  ['none', [12, 12, 0, 200], 'grants no change'],
  ['all', [6, 6, 0, 100], undefined],
])('a phone that grants %s answers a request for %o', async (grants, request, objection) => {
  const { world, host, connection, intervals, notes } = await visited({ grants });
  const [min_interval, max_interval, latency, timeout] = request;
  intervals();
  await host.call('le_connection_set_parameters', {
    connection,
    min_interval,
    max_interval,
    latency,
    timeout,
  });
  world.advance(2000);
  expect(intervals()).toEqual(objection ? [] : [max_interval]);
  if (objection) expect(notes.map(({ why }) => why).join()).toContain(objection);
});

test('after discovery an Android phone goes back to the timing that it had granted', async () => {
  const { world, host, connection, intervals, take } = await visited({ profile: 'android' });
  const timing = { min_interval: 80, max_interval: 80, latency: 0, timeout: 300 };
  await host.call('le_connection_set_parameters', { connection, ...timing });
  world.advance(1000);
  take({ do: 'discover' });
  world.advance(1000);
  expect(intervals()).toEqual([36, 80, 6, 80]);
});

test('a phone with a cache discovers on its first visit alone, unless it is told to', () => {
  const { world, take } = withPhone([STRAP], { cache: true });
  const commands = observed(world, 'command');
  const discoveries = () => commands.filter(({ name }) => name === 'gatt_discover_primary_services').length;
  const read = { do: 'read', characteristic: '2a19', hex: '64' };
  take(CONNECT, read, CONNECT, read);
  expect(discoveries()).toBe(1);
  take({ do: 'discover' }, read);
  expect(discoveries()).toBe(2);
});

test('a step tells what it read, why it failed, or that the phone was reset under it', async () => {
  const { world, phone } = withPhone([STRAP]);
  const step = (given) => phone.finished(world.takeStep('phone', given));
  expect(await step(CONNECT)).toEqual({ id: 1, step: CONNECT, status: 'passed' });
  expect(await step({ do: 'read', characteristic: '2a19' })).toMatchObject({ status: 'passed', hex: '64' });
  expect(await step({ do: 'read', handle: 999 })).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('no such characteristic'),
  });
  world.addFault({ do: 'reset', device: 'phone', at: '20s' });
  expect(await step({ do: 'wait', for: '1h' })).toMatchObject({ status: 'failed' });
  expect(world.clock.nowUs).toBe(20e6);
  expect((await step(CONNECT)).error).toBe('the phone is not running');
});

const VALUE = { uuid: 'fff1', properties: ['read', 'notify'], length: 1 };

test.each([
  [{ kind: 'thermometer' }, '2a1c', { celsius: 1 }, '00e80300fd'],
  [{ kind: 'heart-rate' }, '2a37', { bpm: 180 }, '00b4'],
  [{ kind: 'heart-rate' }, '2a19', { battery: 5 }, '05'],
  [
    { kind: 'peripheral', gatt: { services: [{ uuid: 'fff0', characteristics: [VALUE] }] } },
    'fff1',
    { characteristic: 'fff1', hex: '07' },
    '07',
  ],
])('%o sends to %s what was set, and keeps it over a reset', (peer, characteristic, values, hex) => {
  const { world, take } = withPhone([{ name: 'peer', ...peer }]);
  const subscribe = { do: 'subscribe', characteristic };
  take(CONNECT, subscribe);
  world.setValues('peer', values);
  take({ do: 'wait', characteristic, hex });
  world.resetPin('peer');
  world.advance(2000);
  take(CONNECT, subscribe, {
    do: 'bpm' in values || 'celsius' in values ? 'wait' : 'read',
    characteristic,
    hex,
  });
});

test('a beacon advertises the data that was set, and values that do not suit a peer are refused', async () => {
  const world = simulate({ peers: [{ name: 'tag', kind: 'beacon' }] });
  world.advance(200);
  world.setValues('tag', { hex: '020106' });
  expect((await scan(world, 300))[0].data.toString('hex')).toBe('020106');
  expect(() => world.setValues('tag', { bpm: 1 })).toThrow('bpm: is no value of a beacon, which has hex');
  expect(() => world.setValues('tag', { hex: '00'.repeat(32) })).toThrow('at most 31 bytes');
  expect(() => world.setValues('dut', { bpm: 1 })).toThrow('has no values to set');
});

test.each(['dut', '00-0B-57-00-00-01'])(
  'a server directed at %s is open to that device alone',
  async (directed) => {
    const { world, attempt } = withPhone([{ ...STRAP, directed }]);
    expect(attempt({ ...CONNECT, timeout: '2s' })).toContain('waited 2s');
    expect(await (await hostLink(world, 'strap')).handle('2a37')).toBeGreaterThan(0);
  },
);

test.each([
  [1, []],
  [0, [0x023e]],
])(
  'a directed server knows a client by its next private address only with a bond (bondable %i)',
  async (bondable, reasons) => {
    const world = simulate({ devices: [{ name: 'dut' }], peers: [{ ...STRAP, directed: true }] });
    const host = world.host('dut');
    const visit = async () => {
      await host.call('le_gap_connect', {
        address: world.node('strap').address,
        address_type: 0,
        initiating_phy: 1,
      });
      world.advance(2000);
    };
    await host.call('le_gap_set_privacy_mode', { privacy: 1, interval: 1 });
    await host.call('sm_set_bondable_mode', { bondable });
    await visit();
    await host.call('sm_increase_security', { connection: 1 });
    await host.waitFor('sm_bonded');
    await host.call('le_connection_close', { connection: 1 });
    await host.waitFor('le_connection_closed');
    world.advance(61_000);
    await visit();
    expect(host.take('le_connection_opened')).toHaveLength(2);
    expect(host.take('le_connection_closed').map(({ reason }) => reason)).toEqual(reasons);
  },
);

test.each([
  [1, 600_000],
  [2, 15_000],
])(
  'the throughput peer streams counted packets while its switch is %i, and reports the rate',
  (mode, leastBps) => {
    const { world, take, characteristic } = withPhone([{ name: 'peer', kind: 'throughput' }]);
    const [indications, notified, transmission, result] = [
      '6109b631-a643-4a51-83d2-2059700ad49f',
      '47b73dd6-dee3-4da1-9be0-f5c539a9a4be',
      'be6b6be1-cd8a-4106-9181-5ffe2bc67718',
      'adf32227-b00f-400c-9eeb-b903a6cc291b',
    ];
    take({ ...CONNECT, name: 'Throughput Test' });
    for (const uuid of [indications, notified, transmission, result])
      take({ do: 'subscribe', characteristic: uuid });
    const received = notifications(world);
    take({ do: 'write', characteristic: transmission, hex: `0${mode}` }, { do: 'wait', for: '1s' });
    take(
      { do: 'write', characteristic: transmission, hex: '00' },
      { do: 'wait', characteristic: result, timeout: '1s' },
    );
    const packets = received.slice(0, -1).map((hex) => Buffer.from(hex, 'hex'));
    expect(packets.map((packet) => packet[0])).toEqual(packets.map((_, index) => index % 100));
    expect([packets[0].length, packets[0].toString('latin1', 25, 29)]).toEqual([244, 'yzab']);
    expect(Buffer.from(characteristic(result).hex, 'hex').readUInt32LE()).toBeGreaterThan(leastBps);
  },
);

test.each([
  ['00', 16_000, '0000960a'],
  ['01', 4000, '07777777'],
])(
  'the voice peer with encoding %s streams %i bytes a second at 8 kHz',
  (encoding, bytesPerSecond, start) => {
    const { world, take } = withPhone([{ name: 'peer', kind: 'voice' }]);
    const uuid = (ending) => `00ce7a72-ec08-473d-943e-81ec27fd${ending}`;
    const received = notifications(world);
    take(CONNECT, { do: 'subscribe', characteristic: uuid('c5f2') });
    take(
      { do: 'write', characteristic: uuid('c601'), hex: '08' },
      { do: 'write', characteristic: uuid('c603'), hex: encoding },
    );
    take({ do: 'wait', characteristic: uuid('c5f2') });
    const before = received.length;
    world.advance(2000);
    expect(received[0].slice(0, 8)).toBe(start);
    expect(received.slice(before).join('').length / 2 / 2 / bytesPerSecond).toBeCloseTo(1, 1);
  },
);

test('a run that a test steered replays', async () => {
  const trace = scratchFile('run.jsonl', '');
  const world = await createWorld({ peers: [STRAP, { name: 'phone', kind: 'phone' }] }, { trace });
  world.set('strap', { battery: 7 });
  world.resetPin('strap');
  await world.step('phone', CONNECT);
  expect((await world.step('phone', { do: 'read', characteristic: '2a19' })).hex).toBe('07');
  await world.close();
  const { complete, difference } = replayTrace(trace);
  expect([complete, difference]).toEqual([true, undefined]);
});
