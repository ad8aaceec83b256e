import { describe, expect, test } from 'vitest';
import { move, NOBODY } from '../../support/gap.ts';
import { DATABASE, H } from '../../support/gatt.ts';
import { bond } from '../../support/pairing.ts';
import { addressOf, connect, devices, observed } from '../../support/world.ts';

const NEW = { api: '9.0', gatt: DATABASE };
const TIMING = {
  min_interval: 40,
  max_interval: 40,
  latency: 0,
  timeout: 100,
  min_ce_length: 0,
  max_ce_length: 0xffff,
};
const SUBRATE = { min_subrate: 2, max_subrate: 4, max_latency: 0, continuation_number: 0, timeout: 200 };

/** A settled link, with handle 1 at both ends. */
async function linked({ central = NEW, peripheral = NEW, others = [], before = undefined } = {}) {
  const { world, hosts } = devices(central, peripheral, ...others);
  await before?.(hosts);
  await connect(hosts[0], hosts[1]);
  world.advance(1000);
  const ends = hosts.map((host) => ({
    host,
    call: (name, params = {}) => host.call(name, { connection: 1, ...params }),
    result: async (name, params = {}) => (await host.attempt(name, { connection: 1, ...params })).result,
    /** Sends a command, and gives the first such event that follows. */
    async ask(name, params, event) {
      host.take(event);
      await this.call(name, params);
      return host.waitFor(event);
    },
    write: (bytes) =>
      host.call('gatt_write_characteristic_value_without_response', {
        connection: 1,
        characteristic: H.long,
        value: Buffer.alloc(bytes),
      }),
  }));
  return { world, hosts, central: ends[0], peripheral: ends[1] };
}

const statistics = (end, reset = 1) =>
  end.ask('connection_read_statistics', { reset }, 'connection_statistics');

describe('a new link', () => {
  test.each([
    ['3.3', 'connection_parameters'],
    ['5.1', 'connection_parameters'],
    ['6.0', 'connection_data_length'],
    ['11', 'connection_data_length'],
  ])('on %s tells both hosts the same things in order, ending in %s', async (api, last) => {
    const { world, hosts } = devices({ api }, { api });
    const opening = [
      'connection_opened',
      'connection_parameters',
      'connection_phy_status',
      'connection_remote_used_features',
      'gatt_mtu_exchanged',
    ];
    const observations = observed(world, 'event');
    await connect(hosts[0], hosts[1]);
    world.advance(2000);
    for (const node of ['d0', 'd1']) {
      const names = observations.filter((event) => event.node === node).map(({ name }) => name);
      expect(names.slice(names.indexOf(opening[0]))).toEqual([...opening, last]);
    }
  });

  test('reports the features of the peer’s firmware, and again when asked', async () => {
    const { central } = await linked({ peripheral: {} });
    const [unasked] = central.host.take('connection_remote_used_features');
    expect(unasked.features.toString('hex')).toBe('3f79e60000000000');
    expect(
      await central.ask('connection_read_remote_used_features', {}, 'connection_remote_used_features'),
    ).toEqual(unasked);
  });

  test('passes through four states, and has no statistics before it opens', async () => {
    const { world, central } = await linked();
    const state = async (connection) => (await central.call('connection_get_state', { connection })).state;
    await central.host.call('connection_open', { ...NOBODY, initiating_phy: 1 });
    expect([await state(1), await state(2), await state(3)]).toEqual([2, 3, 0]);
    expect(await central.result('connection_read_statistics', { connection: 2, reset: 0 })).toBe(0x0003);
    await central.call('connection_close');
    expect(await state(1)).toBe(1);
    await central.call('connection_forcefully_close', { connection: 2 });
    world.advance(500);
    expect([await state(1), await state(2)]).toEqual([0, 0]);
  });
});

describe('an open link', () => {
  test('names its peer and its security', async () => {
    const { hosts, central } = await linked();
    const address = await addressOf(hosts[1]);
    expect(await central.call('connection_get_remote_address')).toMatchObject({ address, address_type: 0 });
    expect(await central.call('connection_get_security_status')).toMatchObject({
      security_mode: 0,
      key_size: 0,
      bonding_handle: 0xff,
    });
    await bond({ central: hosts[0], peripheral: hosts[1], c: 1 });
    expect(await central.call('connection_get_security_status')).toMatchObject({
      security_mode: 1,
      key_size: 16,
      bonding_handle: 0,
    });
  });

  test('that is closed by force leaves the peer to time out', async () => {
    const { world, central, peripheral } = await linked();
    expect((await central.ask('connection_forcefully_close', {}, 'connection_closed')).reason).toBe(0x1016);
    world.advance(900);
    expect(peripheral.host.take('connection_closed')).toEqual([]);
    expect((await peripheral.host.waitFor('connection_closed')).reason).toBe(0x1008);
  });

  test('gives the median of seven packets as its signal', async () => {
    const { world, central } = await linked();
    const rssi = async () => (await central.call('connection_get_median_rssi')).rssi;
    move(world, 'd1', 10);
    world.advance(120);
    expect(await rssi()).toBe(-32);
    world.advance(120);
    expect(await rssi()).toBe(-57);
  });

  test('takes a minimum event length, which 2.13 reserves', async () => {
    const { world, central } = await linked();
    const mistakes = observed(world, 'mistake');
    await central.call('connection_set_parameters', { ...TIMING, min_ce_length: 4 });
    expect(mistakes).toEqual([]);
  });

  test.each([
    [
      'connection_set_parameters',
      { ...TIMING, min_interval: 6, max_interval: 6, latency: 500, timeout: 3200 },
      0x0021,
    ],
    ['connection_set_data_length', { tx_data_len: 26, tx_time_us: 2120 }, 0x0021],
    ['connection_set_data_length', { tx_data_len: 251, tx_time_us: 17_041 }, 0x0021],
    ['connection_get_tx_power', { phy: 3 }, 0x0021],
    ['connection_request_subrate', { ...SUBRATE, timeout: 40 }, 0x0021],
    ['connection_request_subrate', { ...SUBRATE, continuation_number: 4 }, 0x0021],
    ['connection_request_subrate', { ...SUBRATE, max_latency: 125 }, 0x0021],
    ['connection_get_state', { connection: 5 }, 0x0025],
    ['resource_get_connection_tx_status', {}, 0x0002],
  ])('refuses %s with %o', async (command, params, result) => {
    expect(await (await linked()).central.result(command, params)).toBe(result);
  });
});

describe('the data length', () => {
  const largestPayload = async ({ world }, end) => {
    let largest = 0;
    world.air.monitor(({ pdu }) => (largest = Math.max(largest, pdu[1])));
    await end.write(244);
    world.advance(500);
    return largest;
  };

  test.each([
    [60, 2120, 60],
    [251, 1000, 111],
  ])('of %i bytes in %i µs cuts packets to %i, in one direction', async (tx_data_len, tx_time_us, bytes) => {
    const link = await linked();
    await link.peripheral.call('connection_set_data_length', { tx_data_len, tx_time_us });
    link.world.advance(500);
    expect(link.central.host.take('connection_data_length')).toEqual([
      { connection: 1, tx_data_len: 251, tx_time_us: 2120, rx_data_len: 251, rx_time_us: 2120 },
      { connection: 1, tx_data_len: 251, tx_time_us: 2120, rx_data_len: tx_data_len, rx_time_us: tx_time_us },
    ]);
    expect([await largestPayload(link, link.peripheral), await largestPayload(link, link.central)]).toEqual([
      bytes,
      251,
    ]);
  });

  test.each([0, 1])('starts at the default of end %i', async (index) => {
    const { hosts } = await linked({
      before: (all) => all[index].call('connection_set_default_data_length', { tx_data_len: 100 }),
    });
    expect(hosts[index].take('connection_data_length')).toMatchObject([
      { tx_data_len: 100, rx_data_len: 251 },
    ]);
  });
});

describe('statistics', () => {
  test('count the events that a peripheral sleeps through as missed by the central alone', async () => {
    const { world, central, peripheral } = await linked();
    await central.call('connection_set_parameters', { ...TIMING, latency: 3 });
    world.advance(2000);
    for (const end of [central, peripheral]) await statistics(end);
    world.advance(10_000);
    expect(await statistics(central)).toMatchObject({
      num_total_connection_events: 200,
      num_missed_connection_events: 150,
    });
    expect(await statistics(peripheral)).toMatchObject({
      num_total_connection_events: 50,
      num_successful_connection_events: 50,
      rssi_max: -32,
    });
    expect(await statistics(peripheral)).toMatchObject({ num_total_connection_events: 0, rssi_min: 127 });
  });

  test('count spoiled packets, and come once more before the link closes', async () => {
    const { world, central, peripheral } = await linked();
    await statistics(peripheral);
    const undo = world.air.interfere(() => true);
    world.advance(500);
    undo();
    await central.ask('connection_close', {}, 'connection_closed');
    await peripheral.host.waitFor('connection_closed');
    expect(peripheral.host.take('connection_statistics')).toMatchObject([
      { num_crc_errors: 10, num_missed_connection_events: 10 },
    ]);
    expect(central.host.take('connection_statistics')).toEqual([]);
  });
});

describe('transmit power', () => {
  test.each([
    ['9.0', -300],
    ['11.0', -30],
  ])('on %s can be set as low as %i', async (api, tx_power_out) => {
    const { central } = await linked({ central: { api } });
    expect(await central.call('connection_set_tx_power', { tx_power: -400 })).toMatchObject({ tx_power_out });
  });

  test('that one end sets is reported to it, is heard, and can be read by the other', async () => {
    const { world, central, peripheral } = await linked();
    expect((await peripheral.call('connection_set_tx_power', { tx_power: 200 })).tx_power_out).toBe(80);
    expect(
      await peripheral.ask('connection_set_tx_power', { tx_power: -100 }, 'connection_tx_power'),
    ).toMatchObject({ power_level: -10, delta: -18 });
    world.advance(1000);
    expect(await peripheral.call('connection_get_tx_power', { phy: 1 })).toMatchObject({
      current_level: -10,
      max_level: 8,
    });
    expect((await central.call('connection_get_median_rssi')).rssi).toBe(-50);
    expect(
      await central.ask(
        'connection_get_remote_tx_power',
        { phy: 2 },
        'connection_get_remote_tx_power_completed',
      ),
    ).toMatchObject({ status: 0, phy: 2, power_level: -10 });
    expect(central.host.take('connection_remote_tx_power')).toEqual([]);
  });

  test('of the peer follows the distance once its reports are on', async () => {
    const { world, central, peripheral } = await linked();
    await peripheral.call('connection_set_power_reporting', { mode: 0 });
    await central.call('connection_set_remote_power_reporting', { mode: 1 });
    for (const metres of [1, 8, 100]) {
      move(world, 'd1', metres);
      world.advance(2000);
    }
    expect(
      central.host.take('connection_remote_tx_power').map(({ power_level, flags }) => [power_level, flags]),
    ).toEqual([
      [-3, 1],
      [8, 2],
    ]);
    expect([peripheral.host.take('connection_tx_power'), world.clock.pendingTimers]).toEqual([[], 0]);
  });

  test('of a 2.13 peer cannot be read', async () => {
    const { central } = await linked({ peripheral: {} });
    expect(
      await central.ask(
        'connection_get_remote_tx_power',
        { phy: 1 },
        'connection_get_remote_tx_power_completed',
      ),
    ).toMatchObject({ status: 0x101a, power_level: 127 });
  });
});

describe('subrating', () => {
  test('leaves every fourth event, until the timing changes', async () => {
    const { world, central, peripheral } = await linked();
    const events = async () => {
      await statistics(peripheral);
      world.advance(10_000);
      return (await statistics(peripheral)).num_successful_connection_events;
    };
    await central.call('connection_request_subrate', SUBRATE);
    for (const { host } of [central, peripheral]) {
      expect(await host.waitFor('connection_subrate_changed')).toEqual({
        connection: 1,
        subrate_factor: 4,
        latency: 0,
        continuation_number: 0,
        timeout: 200,
      });
    }
    expect(await events()).toBe(50);
    await central.ask('connection_set_parameters', TIMING, 'connection_parameters');
    world.advance(10);
    expect(await events()).toBe(200);
  });

  test.each([
    [0, 2],
    [1, 1],
  ])(
    'with a continuation number of %i answers a read in about %i subrated intervals',
    async (continuation_number, intervals) => {
      const { world, central } = await linked();
      await central.ask(
        'connection_request_subrate',
        { ...SUBRATE, continuation_number },
        'connection_subrate_changed',
      );
      world.advance(1010);
      const startUs = world.clock.nowUs;
      await central.ask(
        'gatt_read_characteristic_value',
        { characteristic: H.plain },
        'gatt_characteristic_value',
      );
      expect(Math.round((world.clock.nowUs - startUs) / 200_000)).toBe(intervals);
    },
  );

  test('that a peripheral asks for is granted only within the central’s bounds', async () => {
    const { timeout, ...bounds } = SUBRATE;
    const { peripheral } = await linked({
      before: ([host]) =>
        host.call('connection_set_default_acceptable_subrate', {
          ...bounds,
          max_subrate: 3,
          max_timeout: timeout,
        }),
    });
    expect(
      (
        await peripheral.ask(
          'connection_request_subrate',
          { ...SUBRATE, min_subrate: 4 },
          'connection_request_subrate_failed',
        )
      ).result,
    ).toBe(0x1020);
    expect(
      (await peripheral.ask('connection_request_subrate', SUBRATE, 'connection_subrate_changed'))
        .subrate_factor,
    ).toBe(3);
  });

  test('is refused with a peer that lacks it', async () => {
    const old = { api: '8.0' };
    expect(
      await (await linked({ peripheral: old })).central.result('connection_request_subrate', SUBRATE),
    ).toBe(0x101a);
    const { peripheral } = await linked({ central: old });
    expect(
      (await peripheral.ask('connection_request_subrate', SUBRATE, 'connection_request_subrate_failed'))
        .result,
    ).toBe(0x101a);
  });
});

describe('the resource class', () => {
  test('reports the free buffer bytes as they fall below one threshold and rise to the other', async () => {
    const { world, central } = await linked();
    await central.host.call('resource_set_report_threshold', { low: 2900, high: 3000 });
    for (let count = 0; count < 3; count++) await central.write(193);
    expect(await central.host.call('resource_get_status')).toMatchObject({
      total_bytes: 3150,
      free_bytes: 2550,
    });
    world.advance(500);
    expect(central.host.take('resource_status')).toEqual([{ free_bytes: 2750 }, { free_bytes: 3150 }]);
  });

  test('tracks so many packets of a link that opens while it is enabled', async () => {
    const { world, central } = await linked({
      before: ([host]) => host.call('resource_enable_connection_tx_report', { packet_count: 2 }),
    });
    for (let count = 0; count < 3; count++) await central.write(13);
    expect(await central.call('resource_get_connection_tx_status')).toMatchObject({
      flags: 1,
      packet_count: 3,
      data_len: 40,
    });
    world.advance(500);
    expect(await central.call('resource_get_connection_tx_status')).toMatchObject({
      flags: 0,
      packet_count: 0,
      data_len: 0,
    });
  });
});

describe('the connection analyzer', () => {
  /** A third device, ten metres from the central, that starts on the link so long after its details were read. */
  async function analyzing(changes = {}, lateMs = 0) {
    const link = await linked({ others: [{ ...NEW, position: [-10, 0] }] });
    const { result, role, ...details } = await link.peripheral.call('connection_get_scheduling_details');
    expect([result, role]).toEqual([0, 0]);
    link.world.advance(lateMs);
    const host = link.hosts[2];
    const start = () => host.attempt('connection_analyzer_start', { ...details, flags: 0, ...changes });
    expect(await start()).toMatchObject({ result: 0, analyzer: 0 });
    return { ...link, host, start };
  }

  test.each([
    ['its exact start time', {}, 3000],
    ['a start time of "now" that is late', { flags: 1, start_time_us: 0 }, 200],
  ])('measures both ends in every event, given %s', async (_, changes, lateMs) => {
    const { world, host, central } = await analyzing(changes, lateMs);
    world.advance(1000);
    host.take('connection_analyzer_report');
    await central.write(244);
    world.advance(1000);
    expect(host.take('connection_analyzer_report')).toEqual(
      Array(20).fill({ analyzer: 0, central_rssi: -57, peripheral_rssi: -59 }),
    );
  });

  test('is not misled by a channel that a nearby event uses too', async () => {
    const { world, host, central } = await analyzing();
    for (let attempt = 0; attempt < 40; attempt++) {
      await host.call('connection_analyzer_stop', { analyzer: 0 });
      const details = await central.call('connection_get_scheduling_details');
      await host.call('connection_analyzer_start', { ...details, flags: 1, start_time_us: 250_000 });
      host.take('connection_analyzer_report');
      world.advance(500);
      expect(host.take('connection_analyzer_report')).toHaveLength(10);
    }
  });

  test('completes once the link has changed to another interval', async () => {
    const { host, central } = await analyzing();
    await central.call('connection_set_parameters', { ...TIMING, min_interval: 7, max_interval: 7 });
    expect((await host.waitFor('connection_analyzer_completed')).reason).toBe(0x1008);
  });

  test('has no figure for a peripheral that sleeps, and completes after the link has gone', async () => {
    const { world, host, central } = await analyzing();
    await central.call('connection_set_parameters', { ...TIMING, latency: 1 });
    world.advance(2000);
    const lastTwo = host.take('connection_analyzer_report').slice(-2);
    expect(lastTwo.map(({ peripheral_rssi }) => peripheral_rssi).toSorted((a, b) => a - b)).toEqual([
      -59, 127,
    ]);
    await central.call('connection_close');
    expect((await host.waitFor('connection_analyzer_completed')).reason).toBe(0x1008);
  });

  test.each([{ access_address: 1 }, { crc_init: 1 }, { central_phy: 2, peripheral_phy: 2 }])(
    'hears nothing with %o',
    async (changes) => {
      const { host } = await analyzing(changes);
      expect((await host.waitFor('connection_analyzer_completed')).reason).toBe(0x103e);
      expect(host.take('connection_analyzer_report')).toEqual([]);
    },
  );

  test('runs once at a time, and stops in silence', async () => {
    const { world, host, start } = await analyzing();
    expect((await start()).result).toBe(0x001a);
    await host.call('connection_analyzer_stop', { analyzer: 0 });
    world.advance(5000);
    expect([host.take('connection_analyzer_completed'), world.clock.pendingTimers]).toEqual([[], 0]);
    expect((await host.attempt('connection_analyzer_stop', { analyzer: 0 })).result).toBe(0x0025);
  });
});
