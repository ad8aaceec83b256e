import { describe, expect, test } from 'vitest';
import { results } from '../../../../stack/bgapi/v2/messages/results.ts';
import { image, pieces, withFlippedBit } from '../../../stack/dfu/image.ts';
import { CONNECT, hostLink, notifications, RX, scan, TX, watched, withPhone } from './support.ts';

const subscribe = (characteristic) => ({ do: 'subscribe', characteristic });
const read = (characteristic, expected) => ({ do: 'read', characteristic, ...expected });

/** What a subscriber gets in so many milliseconds. */
function measured(peer, characteristic, ms) {
  const { world, take } = withPhone([{ name: 'peer', ...peer }]);
  const values = notifications(world);
  take(CONNECT, subscribe(characteristic));
  world.advance(ms);
  return values;
}

test.each([
  ['thermometer', '0303 0918', '0003'],
  ['heart-rate', '0503 0d18 0f18', '4103'],
  ['echo', '1107 9ecadc240ee5a9e093f3a3b50100406e', '0000'],
  ['ota-target', '', '0000'],
])('a %s advertises its services and name, and has its appearance', async (kind, services, appearance) => {
  const { world, take } = withPhone([{ name: 'peer', kind, deviceName: 'Zoë' }]);
  const [{ data, packet_type }] = await scan(world, 200);
  expect(data.toString('hex')).toBe(`020106 ${services} 0509 5a6fc3ab`.replaceAll(' ', ''));
  expect(packet_type).toBe(0);
  take(CONNECT, read('2a00', { text: 'Zoë' }), read('2a01', { hex: appearance }));
});

describe('a thermometer', () => {
  test.each([
    [undefined, '00085200fd'],
    [36.6, '00f88e00fd'],
    [-0.001, '00fffffffd'],
    [8000, '0000127afd'],
  ])('sends %s °C as an IEEE 11073 float, as soon as a client subscribes', (celsius, hex) => {
    expect(measured({ kind: 'thermometer', celsius }, '2a1c', 200)).toEqual([hex]);
  });

  test('goes round its temperatures, one each period', () => {
    const values = measured({ kind: 'thermometer', celsius: [0, 0.001], every: '2s' }, '2a1c', 5000);
    expect(values).toEqual(['00000000fd', '00010000fd', '00000000fd']);
  });

  test('stops when the client unsubscribes', () => {
    const { world, take } = withPhone([{ name: 't', kind: 'thermometer' }]);
    take(CONNECT, subscribe('2a1c'), { do: 'unsubscribe', characteristic: '2a1c' });
    const values = notifications(world);
    world.advance(5000);
    expect(values).toEqual([]);
  });

  test('sends the latest temperature once a slow host has confirmed', async () => {
    const { world } = watched({ peers: [{ name: 't', kind: 'thermometer', celsius: [0, 0.001, 0.002] }] });
    const { host, connection, subscribe } = await hostLink(world, 't');
    const values = notifications(world, 'dut');
    await subscribe('2a1c', 2);
    world.advance(2400);
    await host.call('gatt_send_characteristic_confirmation', { connection });
    world.advance(200);
    expect(values).toEqual(['00000000fd', '00020000fd']);
  });

  test('hangs up on a host that never confirms, and advertises again', async () => {
    const { world } = watched({ peers: [{ name: 't', kind: 'thermometer' }] });
    const { host, subscribe } = await hostLink(world, 't');
    await subscribe('2a1c', 2);
    expect((await host.waitFor('le_connection_closed')).reason).toBe(results.remote_user_terminated);
    expect(await scan(world, 200)).not.toEqual([]);
  });
});

describe('a heart-rate strap', () => {
  test('sends a rate in one byte, or in two with the flag that says so', () => {
    expect(measured({ kind: 'heart-rate', bpm: [255, 256] }, '2a37', 1500)).toEqual(['00ff', '010001']);
  });

  test('wanders within the resting range by default', () => {
    const values = measured({ kind: 'heart-rate', every: '50ms' }, '2a37', 60_000);
    const rates = values.map((hex) => parseInt(hex, 16));
    expect(new Set(rates).size).toBeGreaterThan(5);
    expect(rates.filter((bpm) => bpm < 60 || bpm > 90)).toEqual([]);
  });

  test('tells its battery level, its place on the body and its model', () => {
    const { take } = withPhone([{ name: 'strap', kind: 'heart-rate', battery: 15 }]);
    take(
      CONNECT,
      read('2a19', { hex: '0f' }),
      read('2a38', { hex: '01' }),
      read('2a24', { text: 'heart-rate' }),
    );
    expect(measured({ kind: 'heart-rate' }, '2a19', 5000)).toEqual(['64']);
  });

  test('goes on notifying a bonded client that comes back', () => {
    const { world, take } = withPhone([{ name: 'strap', kind: 'heart-rate', bpm: 70 }]);
    take(CONNECT, { do: 'pair' }, subscribe('2a37'), { do: 'leave' });
    world.node('strap').reset();
    const values = notifications(world);
    take(CONNECT, { do: 'pair' });
    world.advance(1500);
    expect(values).toEqual(['0046', '0046']);
  });
});

describe('an echo', () => {
  test('sends back a long write in pieces that fit the MTU', () => {
    const { world, take } = withPhone([{ name: 'echo', kind: 'echo', mtu: 23 }]);
    const values = notifications(world);
    const hex = Buffer.from(Array.from({ length: 100 }, (_, i) => i)).toString('hex');
    take(CONNECT, subscribe(TX), { do: 'write', characteristic: RX, hex });
    world.advance(1000);
    expect(values.join('')).toBe(hex);
  });

  test('sends no empty notifications while a fault keeps it from asking for the MTU', () => {
    const faults = [{ do: 'fail', device: 'echo', command: 'gatt_server_get_mtu', result: 'hardware' }];
    const { world, take } = withPhone([{ name: 'echo', kind: 'echo' }], {}, { faults });
    const values = notifications(world);
    take(CONNECT, subscribe(TX), { do: 'write', characteristic: RX, hex: '0102' });
    world.advance(1000);
    expect(values).toEqual(['0102']);
  });

  test('forgets what it is sent while nobody has subscribed', () => {
    const { world, take } = withPhone([{ name: 'echo', kind: 'echo' }]);
    const values = notifications(world);
    const write = (hex) => ({ do: 'write', characteristic: RX, hex });
    take(CONNECT, write('01'), subscribe(TX), write('02'));
    world.advance(1000);
    expect(values).toEqual(['02']);
  });

  test.each([
    [100, 100],
    [400, Math.floor(65_536 / 244)],
  ])('with its buffers full, keeps %i writes in order as far as it has room', async (count, kept) => {
    const { world } = watched({ peers: [{ name: 'echo', kind: 'echo' }] });
    const { host, connection, handle, subscribe } = await hostLink(world, 'echo');
    const characteristic = await handle(RX);
    await subscribe(TX, 1);
    const values = notifications(world, 'dut');
    const fault = world.addFault({ do: 'exhaust-buffers', device: 'echo' });
    const sent = Array.from({ length: count }, (_, i) => Buffer.alloc(244, i));
    for (const value of sent) {
      await host.call('gatt_write_characteristic_value_without_response', {
        connection,
        characteristic,
        value,
      });
      world.advance(10);
    }
    world.advance(200);
    expect(values).toEqual([]);
    world.removeFault(fault);
    world.advance(5000);
    expect(values).toEqual(sent.slice(0, kept).map((value) => value.toString('hex')));
  });
});

describe('an OTA target', () => {
  const CONTROL = 'f7bf3564-fb6d-4e53-88a4-5e37e0326063';
  const DATA = '984227f3-34fc-4045-a5d0-2c581f81a153';
  const VERSION = '0d77cc11-4ac1-49f2-bfa9-cd96ac7a92f8';
  const control = (hex) => ({ do: 'write', characteristic: CONTROL, hex });
  const upload = (file) => [
    { do: 'connect', name: 'OTA' },
    control('00'),
    ...pieces(file, 244).map((piece) => ({ do: 'write', characteristic: DATA, hex: piece.toString('hex') })),
    control('03'),
  ];

  function inOtaMode() {
    const phone = withPhone([{ name: 'lamp', kind: 'ota-target' }]);
    phone.take(CONNECT, read(VERSION, { hex: '01000000' }), control('00'));
    phone.world.advance(1000);
    return phone;
  }

  test('takes an update, and reboots into it', () => {
    const { take, notes } = inOtaMode();
    take(...upload(image(7)), { do: 'connect', name: 'lamp' }, read(VERSION, { hex: '07000000' }));
    expect(notes.map(({ why }) => why)).toContain('runs version 7 of its application');
  });

  test('turns down a damaged image, and waits for a good one even after a reset', () => {
    const { world, take, attempt } = inOtaMode();
    expect(attempt(...upload(withFlippedBit(image(7))))).toMatch(/0x0480/);
    take({ do: 'leave' });
    world.node('lamp').reset();
    take(...upload(image(8)), { do: 'connect', name: 'lamp' }, read(VERSION, { hex: '08000000' }));
  });
});
