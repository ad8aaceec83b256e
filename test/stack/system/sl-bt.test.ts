import { describe, expect, test } from 'vitest';
import { appFile } from '../../emulator/world/scripts/support.ts';
import { bytes } from '../../support/bytes.ts';
import { distinct, expectStatus, slBtDevices } from '../../support/gap.ts';
import { addressOf, connect } from '../../support/world.ts';

const INVALID_STATE = 0x0002;
const INVALID_PARAMETER = 0x0021;
const REPORT = 'scanner_legacy_advertisement_report';

const configureKey = (host, key, hex) => host.call('system_linklayer_configure', { key, data: bytes(hex) });

describe('the system class', () => {
  test.each(['start', 'stop', 'forcefully_stop'])('cannot %s Bluetooth on demand', async (verb) => {
    const [, host] = await slBtDevices(1);
    await expectStatus(host.call(`system_${verb}_bluetooth`), 0x000e, 'on-demand');
  });

  test("stores an identity for the next boot, where gap's acts at once and is forgotten", async () => {
    const [, host] = await slBtDevices(1);
    await host.call('system_set_identity_address', { address: 'c1:00:00:00:00:02', type: 1 });
    expect(await addressOf(host)).toBe(host.address);
    await host.call('gap_set_identity_address', { address: '12:00:00:00:00:03', addr_type: 0 });
    expect(await addressOf(host)).toBe('12:00:00:00:00:03');
    const nobody = { address: '00:00:00:00:00:00', addr_type: 0 };
    await expectStatus(host.call('gap_set_identity_address', nobody), INVALID_PARAMETER, 'no address');
    await host.reset();
    expect(await host.call('gap_get_identity_address')).toMatchObject({
      address: 'c1:00:00:00:00:02',
      type: 1,
    });
  });

  test('clamps the range of TX power, and keeps it during a connection', async () => {
    const [, host, peer] = await slBtDevices(2);
    const setPower = (min_power, max_power) => host.call('system_set_tx_power', { min_power, max_power });
    const setting = () => host.call('system_get_tx_power_setting');
    expect(await setting()).toMatchObject({ support_min: -300, support_max: 100, set_min: -30, set_max: 80 });
    expect(await setPower(-1000, 200)).toMatchObject({ set_min: -300, set_max: 100 });
    await expectStatus(setPower(10, 0), INVALID_PARAMETER, 'min_power');
    await connect(host, peer);
    await expectStatus(setPower(0, 0), INVALID_STATE, 'connection');
    expect(await setting()).toMatchObject({ set_min: -300, set_max: 100 });
  });

  test('gives as much random data as a response holds', async () => {
    const [, host] = await slBtDevices(1);
    expect((await host.call('system_get_random_data', { length: 253 })).data).toHaveLength(253);
    await expectStatus(host.call('system_get_random_data', { length: 254 }), INVALID_PARAMETER, 'length');
  });
});

describe('link-layer configuration', () => {
  test.each([
    ['8.2', 8, '0001', 'key is 8'],
    ['4.2', 17, '1000', 'key is 17'],
    ['9.0', 8, '0002', 'state'],
    ['9.0', 16, 'c4d8', 'length'],
    ['9.0', 16, 'd8c4'.repeat(4), 'from -40 down to -60'],
    ['9.0', 17, '0f00', 'limit'],
  ])('of %s refuses key %i with %s', async (api, key, hex, why) => {
    const [, host] = await slBtDevices(1, { api });
    await expectStatus(configureKey(host, key, hex), INVALID_PARAMETER, why);
  });

  test('reports each event of a periodic train, and those that a halt keeps off the air', async () => {
    const [world, host] = await slBtDevices(1);
    const statuses = (ms) =>
      host
        .during('periodic_advertiser_status', ms)
        .map(({ event_counter, status }) => [event_counter, status]);
    await configureKey(host, 8, '0001');
    await host.onSet('periodic_advertiser_start', { interval_min: 80, interval_max: 80, flags: 0 });
    expect(statuses(200)).toEqual([
      [0, 0],
      [1, 0],
    ]);
    await host.call('system_halt', { halt: 1 });
    expect(statuses(100)).toEqual([[2, 1]]);
    await host.call('system_halt', { halt: 0 });
    await configureKey(host, 8, '0000');
    expect([statuses(700), world.clock.pendingTimers]).toEqual([[], 0]);
    await configureKey(host, 8, '0001');
    expect(statuses(100)).toEqual([[10, 0]]);
  });

  test('steers a peer into the golden range that the host gives before the link opens', async () => {
    const [world, central, peripheral] = await slBtDevices(2);
    await central.call('system_set_tx_power', { min_power: -300, max_power: 80 });
    await peripheral.call('system_set_tx_power', { min_power: -300, max_power: 80 });
    await configureKey(central, 16, 'bac4'.repeat(4));
    const { c: connection } = await connect(central, peripheral);
    await central.call('connection_set_remote_power_reporting', { connection, mode: 1 });
    world.advance(3000);
    const { rssi } = await central.call('connection_get_median_rssi', { connection });
    expect([rssi >= -70, rssi <= -60]).toEqual([true, true]);
    await expectStatus(configureKey(central, 16, 'bac4'.repeat(4)), INVALID_STATE, 'connection');
  });

  test('limits the back-off of a scanner whose requests go unanswered', async () => {
    const requests = async (limit) => {
      const [world, scanner, advertiser] = await slBtDevices(2);
      await advertiser.onSet('advertiser_configure', { flags: 0x20 });
      await advertiser.onSet('legacy_advertiser_start', { connect: 3 });
      await configureKey(scanner, 17, limit);
      await scanner.call('scanner_set_parameters', { mode: 1, interval: 160, window: 160 });
      await scanner.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
      world.advance(100_000);
      return (await scanner.call('system_get_counters', { reset: 0 })).tx_packets;
    };
    expect(await requests('1000')).toBeGreaterThan(3 * (await requests('0000')));
  });

  test.each([
    ['00', [2]],
    ['01', [2, 10]],
  ])('with key 20 at %s gives a passive scanner the event flags %j', async (value, flags) => {
    const [, passive, active, advertiser] = await slBtDevices(3);
    await advertiser.onSet('legacy_advertiser_start', { connect: 3 });
    await configureKey(passive, 20, value);
    for (const [mode, scanner] of [passive, active].entries()) {
      await scanner.call('scanner_set_parameters', { mode, interval: 160, window: 160 });
      await scanner.call('scanner_start', { scanning_phy: 1, discover_mode: 2 });
    }
    expect(distinct(passive.during(REPORT).map(({ event_flags }) => event_flags))).toEqual(flags);
    expect((await passive.call('system_get_counters', { reset: 0 })).tx_packets).toBe(0);
  });
});

describe("the vendor's test commands", () => {
  test.each([
    ['03', 0, Buffer.from('BRD4182A').toString('hex'), []],
    ['046869', 0, '046869', []],
    ['056869', 0, '056869', ['056869']],
    ['010a04', 0, '01', ['01000000', '01010101']],
    ['06', 1, '', []],
    ['', 1, '', []],
  ])('answer "%s" with %i and "%s", then send %j', async (data, result, response, messages) => {
    const [world, host] = await slBtDevices(1);
    expect(await host.attempt('user_message_to_target', { data: bytes(data) })).toEqual({
      result,
      response: bytes(response),
    });
    world.advance(25);
    await host.call('user_message_to_target', { data: bytes('02') });
    world.advance(100);
    expect(host.take('user_message_to_host').map(({ message }) => message.toString('hex'))).toEqual(messages);
  });
});

describe('the event filter', () => {
  const manage = async (host, hex) =>
    (await host.attempt('user_manage_event_filter', { data: bytes(hex) })).result;

  test.each([
    ['it is shown again', (host) => manage(host, '01a000ff00')],
    ['it is cleared', (host) => manage(host, '02')],
    ['a reset', (host) => host.reset()],
  ])('hides an event until %s', async (_, undo) => {
    const [, host] = await slBtDevices(1);
    const echoes = async () => {
      await host.call('user_message_to_target', { data: bytes('05') });
      return host.take('user_message_to_host').length;
    };
    await manage(host, '00a000ff00');
    expect(await echoes()).toBe(0);
    await undo(host);
    expect(await echoes()).toBe(1);
  });

  test("hides an app script's events too", async () => {
    const app = appFile('chip.every(10, () => chip.sendToHost(Buffer.of(1)));');
    const [, host] = await slBtDevices(1, { app });
    expect(host.during('user_message_to_host', 100)).not.toEqual([]);
    await manage(host, '00a000ff00');
    expect(host.during('user_message_to_host', 100)).toEqual([]);
  });

  test('has a status for each refusal', async () => {
    const [, host] = await slBtDevices(1);
    const results = [];
    for (const hex of ['01a0000500', '00a0000500', '00a0000500', '01a0000501', '00a0', '03', ''])
      results.push(await manage(host, hex));
    expect(results).toEqual([0x001b, 0, 0x002e, 0x002d, 1, 1, 1]);
    for (let id = 1; id < 8; id++) await manage(host, `00a000050${id}`);
    expect([await manage(host, '00a0000508'), await manage(host, '00a0000500')]).toEqual([0x001c, 0x001c]);
  });
});
