import { describe, expect, test } from 'vitest';
import { observed, simulate } from '../../../support/world.ts';
import { RX, TX, withPhone } from './support.ts';

const strap = { name: 'strap', kind: 'heart-rate', bpm: [70, 71, 72], battery: 80 };
const echo = { name: 'echo', kind: 'echo' };
const connect = { do: 'connect' };

describe('a phone with steps of its own', () => {
  test('goes through every kind of step, and then has nothing unfinished', () => {
    const steps = [
      { do: 'scan', for: '300ms' },
      { do: 'find', service: '180d' },
      connect,
      { do: 'pair' },
      { do: 'discover' },
      { do: 'read', characteristic: '2a19', hex: '50' },
      { do: 'read', characteristic: '2a00', text: 'strap' },
      { do: 'subscribe', characteristic: '2a37' },
      { do: 'wait', characteristic: '2a37', hex: '00 48' },
      { do: 'unsubscribe', characteristic: '2a37' },
      { do: 'leave' },
      { do: 'connect', name: 'echo' },
      { do: 'subscribe', characteristic: TX },
      { do: 'write', characteristic: RX, text: 'hello' },
      { do: 'wait', for: '1s' },
      { do: 'wait', characteristic: TX, text: 'hello' },
      { do: 'leave' },
    ];
    const { world, phone, failures } = withPhone([echo, strap], { steps });
    expect(phone.unfinished).toBe('step 1 (scan for "300ms") is waiting for the time to pass');
    world.advance(15_000);
    expect(failures).toEqual([]);
    expect(phone.unfinished).toBeUndefined();
    expect(phone.view).toMatchObject({ connection: undefined, error: undefined });
    expect(phone.radio.scanning).toBe(false);
  });

  test.each([
    [
      [{ do: 'find', name: 'nobody', timeout: '2s' }],
      'step 1 (find name "nobody") failed: it waited 2s for an advertisement',
    ],
    [[{ do: 'discover' }], 'step 1 (discover) failed: the phone is not connected'],
    [[connect, { do: 'read', characteristic: '2a19', hex: '64' }], 'hex "64") failed: the value is "50"'],
    [[connect, { do: 'read', characteristic: '2a37' }], 'it ended with read_not_permitted'],
    [[connect, { do: 'read', handle: 99 }], 'no such characteristic; it has 2a05 at 3'],
    [[connect, { do: 'subscribe', characteristic: '2a38' }], 'neither notifies nor indicates'],
    [
      [
        connect,
        { do: 'subscribe', characteristic: '2a19' },
        { do: 'wait', characteristic: '2a19', hex: '01' },
      ],
      'it waited 30s for a notification of that value; the last was "50"',
    ],
  ])('fails once, says why and goes no further (%#)', (steps, why) => {
    const { world, phone, failures } = withPhone([strap], { steps: [...steps, { do: 'find', name: 'x' }] });
    world.advance(100_000);
    expect(failures).toMatchObject([{ node: 'phone', why: expect.stringContaining(why) }]);
    expect(phone.unfinished).toBeUndefined();
    expect(phone.radio.scanning).toBe(false);
  });

  test('fails the step under way when the link is lost', () => {
    const steps = [connect, { do: 'wait', characteristic: '2a37' }];
    const faults = [{ do: 'power-off', device: 'strap', at: '3s' }];
    const { world, failures } = withPhone([strap], { steps }, { faults });
    world.advance(5000);
    expect(failures[0].why).toMatch(/step 2 .* the link closed with connection_timeout/);
  });

  test('with repeat, it is finished after one round, and recovers from a failed one', () => {
    const steps = [{ ...connect, timeout: '1s' }, { do: 'wait', for: '1s' }, { do: 'leave' }];
    const { world, phone, failures } = withPhone([strap], { steps, repeat: true });
    world.advance(3000);
    expect(phone.unfinished).toBeUndefined();
    world.node('strap').powerOff();
    world.advance(8000);
    expect(failures.length).toBeGreaterThan(1);
    world.node('strap').reset();
    world.advance(2000);
    failures.length = 0;
    world.advance(10_000);
    expect([failures, phone.view.error]).toEqual([[], undefined]);
  });

  test('with repeat, it leaves between two rounds', () => {
    const steps = [{ do: 'find', name: 'strap', timeout: '1s' }, connect];
    const { world, failures } = withPhone([strap], { steps, repeat: true });
    const events = observed(world, 'event');
    world.advance(5000);
    expect(failures).toEqual([]);
    const openings = events.filter(({ node, name }) => node === 'strap' && name === 'le_connection_opened');
    expect(openings.length).toBeGreaterThan(2);
  });

  test('finds a peer by a name that only the scan response holds in full', () => {
    const peers = ['serial-port-1', 'serial-port-2'].map((name) => ({ name, kind: 'echo' }));
    const { world, phone } = withPhone(peers, {
      steps: [{ do: 'scan' }, { ...connect, name: 'serial-port-2' }],
    });
    world.advance(5000);
    expect(phone.view.heard.map(({ name }) => name).sort()).toEqual(['serial-port-1', 'serial-port-2']);
    expect(phone.view.connection.address).toBe(world.node('serial-port-2').address);
  });

  test('writes without response as fast as its buffers empty, and loses nothing by leaving', () => {
    const sink = { uuid: 'fff1', properties: ['writeWithoutResponse'], length: 200 };
    const gatt = { services: [{ uuid: 'fff0', characteristics: [sink] }] };
    const writes = Array(40).fill({ do: 'write', characteristic: 'fff1', text: 'x'.repeat(200) });
    const steps = [connect, ...writes, { do: 'leave' }];
    const { world, failures } = withPhone([{ name: 'sink', kind: 'peripheral', gatt }], { steps });
    const events = observed(world, 'event');
    world.advance(10_000);
    expect(failures).toEqual([]);
    expect(events.filter(({ name }) => name === 'gatt_server_attribute_value')).toHaveLength(40);
  });

  test('begins again after a reset, and is unfinished while it is off', () => {
    const { world, phone } = withPhone([strap], { steps: [connect] });
    world.advance(1000);
    phone.powerOff();
    expect(phone.unfinished).toMatch(/boot/);
    expect(phone.view.connection).toBeUndefined();
    phone.reset();
    world.advance(3000);
    expect(phone.view.connection.name).toBe('strap');
  });

  test("works a host's own device", async () => {
    const steps = [connect, { do: 'write', characteristic: '2a00', text: 'From phone' }];
    const host = withPhone([], { steps }).world.host();
    await host.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 });
    expect(String((await host.waitFor('gatt_server_attribute_value')).value)).toBe('From phone');
  });
});

describe('a phone that is worked from outside', () => {
  test('shows what it hears, and its connection with the last values, as JSON', () => {
    const { phone, take, characteristic, world } = withPhone([strap]);
    const { address } = world.node('strap');
    take({ do: 'scan' });
    expect(phone.view.heard).toEqual([
      {
        address,
        addressType: 0,
        name: 'strap',
        services: ['180d', '180f'],
        rssi: expect.any(Number),
        connectable: true,
      },
    ]);
    take({ do: 'connect', address }, { do: 'subscribe', characteristic: '2a19' }, { do: 'read', handle: 11 });
    const { connection } = JSON.parse(JSON.stringify(phone.view));
    expect(connection).toMatchObject({ address, name: 'strap', mtu: 247, security: 'none', bonded: false });
    expect(connection.services.map(({ uuid }) => uuid)).toEqual(['1801', '1800', '180d', '180f', '180a']);
    expect(characteristic('2a19')).toMatchObject({
      properties: ['read', 'notify'],
      subscribed: true,
      hex: '50',
    });
  });

  test('shows a failed step as an error that fails no run, until the next step', () => {
    const { attempt, failures } = withPhone([strap]);
    expect(attempt({ do: 'pair' })).toBe('pair failed: the phone is not connected');
    expect(attempt({ do: 'answer', accept: true })).toMatch(/not asking for a confirmation/);
    expect(attempt(connect)).toBeUndefined();
    expect(failures).toEqual([]);
  });

  test('asks for a passkey, and pairs once it is answered', () => {
    const { world, phone, take, begin } = withPhone([{ ...strap, pairing: { passkey: 123456 } }]);
    take(connect);
    begin({ do: 'pair' });
    world.advance(2000);
    expect(phone.view.prompt).toEqual({ kind: 'enter' });
    take({ do: 'answer', passkey: 123456 });
    expect(phone.view).toMatchObject({
      prompt: undefined,
      connection: { security: 'authenticated', bonded: true },
    });
  });

  test.each([
    [true, 'authenticated'],
    [false, 'none'],
  ])('asks to compare numbers, and with accept %s the security is %s', (accept, security) => {
    const { world, phone, take, begin, attempt } = withPhone([
      { ...strap, pairing: { io: 'display-yes-no', mitm: true } },
    ]);
    take(connect);
    begin({ do: 'pair' });
    world.advance(2000);
    expect(phone.view.prompt).toEqual({ kind: 'confirm', passkey: expect.any(Number) });
    attempt({ do: 'answer', accept });
    expect(phone.view.connection.security).toBe(security);
  });

  test('keeps a bounded list in a crowd, with room for what it can connect to', () => {
    const crowd = { name: 'tag', kind: 'beacon', count: 300, interval: '500ms' };
    const { phone, take, world, begin } = withPhone([crowd, strap]);
    world.node('strap').powerOff();
    begin({ do: 'scan', for: '3s' });
    world.advance(2000);
    world.node('strap').reset();
    take({ do: 'wait', for: 0 });
    expect(phone.view.heard).toHaveLength(100);
    expect(phone.view.heard.at(-1).name).toBe('strap');
  });

  test('hears malformed advertisements without harm', () => {
    const peers = ['1f09 4142', '0303 0d', 'ff', '0207 00'].map((hex, i) => ({
      name: `b${i}`,
      kind: 'beacon',
      hex,
    }));
    const { phone, take } = withPhone(peers);
    take({ do: 'scan' });
    expect(phone.view.heard.flatMap(({ name, services }) => [name ?? [], services].flat())).toEqual(['AB']);
  });

  test('lets only so many steps wait', () => {
    const { phone, begin } = withPhone([]);
    for (let i = 0; i < 20; i++) begin({ do: 'scan' });
    expect(phone.view.error).toMatch(/16 steps are waiting already/);
  });

  test('only a phone takes steps', () => {
    const step = { kind: 'input', input: 'step', step: connect };
    expect(() => simulate().input('dut', step)).toThrow('dut is no phone');
  });
});
