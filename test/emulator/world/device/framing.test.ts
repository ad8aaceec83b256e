import { describe, expect, test } from 'vitest';
import { devices, observed, rawHost, simulate } from '../../../support/world.ts';

const HELLO = '20000100';
const HELLO_RESPONSE = '200201000000';
const INCOMPLETE_EVENT = 'a0030106950100';
const BOOT_HEADER = 'a0120100';

function setUp(device = {}) {
  const world = simulate({ devices: [{ name: 'dut', ...device }] });
  const mistakes = observed(world, 'mistake');
  return { world, host: rawHost(world), rules: () => mistakes.map(({ rule }) => rule) };
}

test('a command is answered at the instant its last byte arrives, however it was cut', () => {
  const { host, rules } = setUp();
  for (const byte of ['20', '00', '01']) host.send(byte);
  expect(host.take()).toBe('');
  host.send('00');
  expect([host.take(), rules()]).toEqual([HELLO_RESPONSE, []]);
});

test('two commands in one write are both served, and the second is a mistake', () => {
  const { host, rules } = setUp();
  host.send(HELLO + HELLO);
  expect([host.take(), rules()]).toEqual([HELLO_RESPONSE + HELLO_RESPONSE, ['command-before-response']]);
});

test.each([
  ['an unknown class', '20007e01', '20027e018401'],
  ['an unknown id', '200001fe', '200201fe8401'],
  ["an event's first byte", 'a0000100', '200201008401'],
  ['the encryption bit', '60000100', '200201008401'],
  ['a payload that is too short', '20010d0300', '20030d03950100'],
  ['an array that is longer than the payload', '20040d0200400501', '20020d029501'],
  ['a short command that has no result', '2001010a00', '2002010a9501'],
  ['a payload of 257 bytes', `21010100${'00'.repeat(257)}`, '200201008a01'],
  ['a payload of 356 bytes', `21640100${'00'.repeat(356)}`, '200201008a01'],
])('%s is refused under its own class and id, and the stream stays in step', (_, frame, response) => {
  const { host, rules } = setUp();
  host.send(frame);
  host.send(HELLO);
  expect([host.take(), rules()]).toEqual([response + HELLO_RESPONSE, ['malformed-command']]);
});

test.each([
  ['half a header', '2000'],
  ['half a payload', '20040d020040'],
  ['a payload of 357 bytes, and whatever follows it', `21650100${'00'.repeat(357)}${HELLO}`],
])('%s is thrown away after 750 ms', (_, bytes) => {
  const { world, host } = setUp();
  host.send(bytes);
  world.advance(749.999);
  expect(host.take()).toBe('');
  world.advance(0.001);
  host.send(HELLO);
  expect(host.take()).toBe(INCOMPLETE_EVENT + HELLO_RESPONSE);
});

test('bytes sent during a boot are lost', () => {
  const { world, host, rules } = setUp();
  host.send(`2001010100${HELLO}20`);
  world.advance(2000);
  expect(host.take()).toMatch(new RegExp(`^${BOOT_HEADER}.{36}$`));
  expect(rules()).toEqual(['command-during-boot']);
});

describe('hosts that come and go', () => {
  test('what is sent with no host attached is lost', () => {
    const { world, host } = setUp();
    host.send('2001010100');
    host.detach();
    world.advance(100);
    expect(rawHost(world).take()).toBe('');
  });

  test('bootOnAttach resets the device for each', () => {
    const { world, host } = setUp({ bootOnAttach: true });
    world.advance(70);
    expect(host.take()).toMatch(BOOT_HEADER);
    host.detach();
    const next = rawHost(world);
    world.advance(70);
    expect(next.take()).toMatch(BOOT_HEADER);
  });
});

describe('with a baud rate', () => {
  test('each byte takes ten bits, in both directions', () => {
    const { world, host } = setUp({ baud: 10_000 });
    host.send(HELLO);
    world.advance(9.999);
    expect(host.take()).toBe('');
    world.advance(0.001);
    expect(host.take()).toBe(HELLO_RESPONSE);
  });

  test('a reset in mid-transmission leaves a cut frame', () => {
    const { world, host } = setUp({ baud: 10_000 });
    host.send(HELLO);
    world.advance(7.5);
    world.addFault({ do: 'reset' });
    world.advance(200);
    expect(host.take()).toMatch(new RegExp(`^200201${BOOT_HEADER}`));
  });

  test('scan reports delay a response by one queue at most, because the rest are discarded', async () => {
    const { world, hosts } = devices({ baud: 9600 }, {}, {});
    const [scanner, ...advertisers] = hosts;
    for (const advertiser of advertisers) {
      await advertiser.call('le_gap_set_advertise_timing', {
        handle: 0,
        interval_min: 32,
        interval_max: 32,
        duration: 0,
        maxevents: 0,
      });
      await advertiser.call('le_gap_start_advertising', { handle: 0, discover: 2, connect: 0 });
    }
    await scanner.call('le_gap_start_discovery', { scanning_phy: 1, mode: 2 });
    world.advance(20_000);
    const sentUs = world.clock.nowUs;
    await scanner.call('system_hello');
    const queueUs = (42 * 30 * 10 * 1e6) / 9600;
    expect(world.clock.nowUs - sentUs).toBeGreaterThan(queueUs / 3);
    expect(world.clock.nowUs - sentUs).toBeLessThan(queueUs * 1.1);
  });
});

describe('a host that stops reading', () => {
  const TIMER_EVENT = 'a0010c0007';

  test('gets every event once it reads again', () => {
    const { world, host } = setUp();
    host.reading = false;
    host.send('20060c00 00800000 07 00');
    host.take();
    world.advance(500_000);
    expect(host.take()).toBe('');
    host.resume();
    expect(host.take()).toBe(TIMER_EVENT.repeat(500));
  });

  test('loses those beyond a megabyte, and is told so', () => {
    const { world, host } = setUp();
    host.reading = false;
    host.send('20060c00 01000000 07 00');
    host.take();
    world.advance(3_000_000);
    host.resume();
    const received = host.take();
    expect(received.length / 2).toBeLessThan(1.01 * 2 ** 20);
    expect(received.slice(-24)).toBe(`${TIMER_EVENT}a0030106820100`);
  });

  test('is held back if it goes on writing, and no command is lost', () => {
    const { host } = setUp();
    host.reading = false;
    let sent = 0;
    for (; !host.held; sent += 100) host.send(HELLO.repeat(100));
    host.resume();
    expect([host.take(), host.held]).toEqual([HELLO_RESPONSE.repeat(sent), false]);
  });
});

describe('sl_bt', () => {
  const TIMER_EVENT = 'a001010707';
  const EXHAUSTED_HEADER = 'a0040108';

  test.each([
    ['8.2', '2000', 500, 'a00301064a0000'],
    ['9.0', '2000', 1000, '200200004a00'],
    ['11.0', '20040d020040', 1000, '20020d024a00'],
  ])('%s gives up the frame %s after %i ms', (api, bytes, ms, answer) => {
    const { world, host } = setUp({ api });
    host.send(bytes);
    world.advance(ms - 0.001);
    expect(host.take()).toBe('');
    world.advance(0.001);
    host.send(HELLO);
    expect(host.take()).toBe(answer + HELLO_RESPONSE);
  });

  test.each([
    ['an unknown class', '20007e01', '20027e010f00'],
    ['a payload that is too short', '20010d0300', '20030d034a0000'],
    ['a payload of 257 bytes', `21010100${'00'.repeat(257)}`, '200201004900'],
  ])('refuses %s with a status of its own', (_, frame, response) => {
    const { host } = setUp({ api: '9.0' });
    host.send(frame);
    expect(host.take()).toBe(response);
  });

  test('lets a response overtake all waiting events but one', () => {
    const { world, host } = setUp({ api: '9.0' });
    host.reading = false;
    host.send('200a011a 00800000 00000000 07 00');
    host.take();
    world.advance(10_000);
    host.send(HELLO);
    host.resume();
    expect(host.take()).toBe(TIMER_EVENT + HELLO_RESPONSE + TIMER_EVENT.repeat(9));
  });

  test.each([
    ['02', 1],
    ['00a0000108', 0],
  ])('discards scan reports that wait, and with the filter %s counts them in %i events', (filter, count) => {
    const world = simulate({
      devices: [{ name: 'dut', api: '9.0' }],
      peers: [{ name: 'b', kind: 'beacon' }],
    });
    const host = rawHost(world);
    const bytes = filter.length / 2;
    host.send(`200${bytes + 1}ff01 0${bytes} ${filter}`);
    host.reading = false;
    host.send('20020503 01 02');
    world.advance(120_000);
    host.resume();
    const received = host.take();
    expect(received.length / 2).toBeLessThan(3400);
    expect(received.split(EXHAUSTED_HEADER)).toHaveLength(count + 1);
  });
});
