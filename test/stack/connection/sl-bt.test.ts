import { describe, expect, test } from 'vitest';
import { move, NOBODY } from '../../support/gap.ts';
import { bond } from '../../support/pairing.ts';
import { linked, SUBRATE, TIMING } from '../../support/sl-bt-link.ts';
import { addressOf, connect, devices, observed } from '../../support/world.ts';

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
