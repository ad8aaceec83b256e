import { describe, expect, test } from 'vitest';
import { expectNear, expectRefusal, expectStatus, NOBODY } from '../../support/gap.ts';
import { APIS, devices } from '../../support/world.ts';

const TX = { packet_type: 0, length: 37, channel: 19, phy: 1 };

/** The packets that a second of testing counts, at the sender and at the receiver. */
async function counted(api, tx = {}, rx = {}, metres = 1) {
  const { world, hosts } = devices({ api }, { api, position: [metres, 0] });
  const { channel, phy } = { ...TX, ...tx };
  await hosts[1].call('test_dtm_rx', { channel, phy, ...rx });
  if (api === '2.13') await hosts[0].call('test_dtm_tx', { ...TX, ...tx });
  else if (tx.packet_type) await hosts[0].call('test_dtm_tx_cw', { channel, phy, power_level: 80, ...tx });
  else await hosts[0].call('test_dtm_tx_v4', { ...TX, power_level: 8, ...tx });
  world.advance(1000);
  const counts = [];
  for (const host of hosts) {
    await host.call('test_dtm_end');
    const [started, ended] = host.take('test_dtm_completed', { result: 0 });
    expect(started.number_of_packets).toBe(0);
    counts.push(ended.number_of_packets);
  }
  return counts;
}

describe.each(APIS)('a radio test on %s', (api) => {
  test.each([
    [37, 1, 1600],
    [255, 1, 400],
    [255, 2, 533],
    [37, 3, 266],
    [37, 4, 533],
  ])('with %i bytes on PHY %i carries %i packets a second', async (length, phy, packets) => {
    for (const count of await counted(api, { length, phy })) expectNear(count, packets, 2);
  });

  test.each([
    ['another channel', { channel: 20 }, 1],
    ['another PHY', { phy: 2 }, 1],
    ['too far away', {}, 100_000],
  ])('is not heard from %s', async (_, rx, metres) => {
    expect((await counted(api, {}, rx, metres))[1]).toBe(0);
  });

  test.each([253, 254])('with the continuous signal %i counts nothing', async (packet_type) => {
    expect(await counted(api, { packet_type })).toEqual([0, 0]);
  });
});

describe("an sl_bt test's power", () => {
  test.each([
    [8, true],
    [0x7f, true],
    [-20, false],
    [0x7e, false],
  ])('at level %i reaches 60 m: %s', async (power_level, reaches) => {
    expect((await counted('9.0', { power_level }, {}, 60))[1] > 1500).toBe(reaches);
  });

  test('is refused beyond its range, and so are packets as a wave', async () => {
    const [host] = devices({ api: '9.0' }).hosts;
    await expectStatus(host.call('test_dtm_tx_v4', { ...TX, power_level: 21 }), 0x0021, 'power_level');
    const wave = { packet_type: 0, channel: 0, phy: 1, power_level: 0 };
    await expectStatus(host.call('test_dtm_tx_cw', wave), 0x0021, 'packet_type');
  });
});

describe('a radio test', () => {
  test.each([
    ['le_gap_start_advertising', { handle: 0, discover: 2, connect: 2 }],
    ['le_gap_set_mode', { discover: 2, connect: 2 }],
    ['le_gap_start_periodic_advertising', { handle: 0, interval_min: 80, interval_max: 80, flags: 0 }],
    ['le_gap_start_discovery', { scanning_phy: 1, mode: 2 }],
    ['le_gap_discover', { mode: 2 }],
    ['le_gap_connect', { ...NOBODY, initiating_phy: 1 }],
    ['le_gap_open', NOBODY],
    ['sync_open', { adv_sid: 0, skip: 0, timeout: 100, ...NOBODY }],
    ['test_dtm_rx', { channel: 0, phy: 1 }],
  ])('and %s exclude each other', async (command, params) => {
    const [host] = devices(1).hosts;
    await host.call('test_dtm_tx', TX);
    await expectRefusal(host.call(command, params), 'wrong_state', 'test_dtm_end');
    await host.call('test_dtm_end');
    await host.call(command, params);
    await expectRefusal(host.call('test_dtm_tx', TX), 'wrong_state', 'test');
  });

  test('cannot be ended unless it runs', async () => {
    await expectRefusal(devices(1).hosts[0].call('test_dtm_end'), 'wrong_state', 'no radio test');
  });
});
