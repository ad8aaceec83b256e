import { describe, expect, test } from 'vitest';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { bytes } from '../../support/bytes.ts';
import { expectNear, expectRefusal, linked, move } from '../../support/gap.ts';
import { rawPeer } from '../../support/raw-peer.ts';
import { devices, observed } from '../../support/world.ts';

const TIMING = { min_interval: 80, max_interval: 80, latency: 4, timeout: 300 };
const setPhy = (host, connection, preferred_phy, accepted_phy = 0xff) =>
  host.call('le_connection_set_preferred_phy', { connection, preferred_phy, accepted_phy });

describe.each(['central', 'peripheral'])('asked for by the %s', (role) => {
  test.each([
    ['le_connection_set_parameters', TIMING],
    ['le_connection_set_timing_parameters', { ...TIMING, min_ce_length: 0, max_ce_length: 0xffff }],
  ])('%s reaches both ends', async (command, params) => {
    const link = await linked();
    await link[role].call(command, { connection: 1, ...params });
    for (const host of [link.central, link.peripheral]) {
      expect(await host.waitFor('le_connection_parameters')).toMatchObject({
        interval: 80,
        latency: 4,
        timeout: 300,
      });
    }
  });

  test.each([2, 4, 8])('PHY %i comes into use', async (phy) => {
    const link = await linked();
    await setPhy(link[role], 1, phy);
    expect(await link[role].waitFor('le_connection_phy_status')).toEqual({ connection: 1, phy });
  });
});

test.each([
  ['le_connection_set_parameters', TIMING],
  ['sm_increase_security', {}],
])('a peripheral that repeats %s is refused until its requests have gone', async (command, params) => {
  const { world, peripheral, p } = await linked();
  const outcomes = [];
  for (let i = 0; i < 30; i++)
    outcomes.push((await peripheral.attempt(command, { connection: p, ...params })).result);
  expect([...new Set(outcomes)]).toEqual([0, results.out_of_memory]);
  world.advance(5000);
  expect((await peripheral.attempt(command, { connection: p, ...params })).result).toBe(0);
});

describe('a PHY that the peer does not accept', () => {
  test('is not taken up, and the deprecated command leaves what is accepted alone', async () => {
    const { world, central, peripheral, c, p } = await linked();
    await setPhy(peripheral, p, 1, 0x05);
    await peripheral.waitFor('le_connection_phy_status');
    await peripheral.call('le_connection_set_phy', { connection: p, phy: 1 });
    world.advance(1000);
    const phyAfter = async (phy) => {
      central.take('le_connection_phy_status');
      await central.call('le_connection_set_phy', { connection: c, phy });
      return (await central.waitFor('le_connection_phy_status')).phy;
    };
    expect(await phyAfter(2)).toBe(1);
    expect(await phyAfter(4)).toBe(4);
  });
});

describe('a link', () => {
  test('reports a signal that weakens with distance', async () => {
    const { world, central, c } = await linked();
    const rssiAt = async (metres) => {
      move(world, 'd1', metres);
      world.advance(200);
      await central.call('le_connection_get_rssi', { connection: c });
      return (await central.waitFor('le_connection_rssi', { connection: c, status: 0 })).rssi;
    };
    expect((await rssiAt(1)) - (await rssiAt(10))).toBeGreaterThan(12);
  });

  test("uses the channels that the central's host has not marked bad", async () => {
    const { world, central, peripheral, p } = await linked();
    const map = async () =>
      (await peripheral.call('le_connection_read_channel_map', { connection: p })).channel_map;
    expect(await map()).toEqual(bytes('ffffffff1f'));
    await central.call('le_gap_set_data_channel_classification', { channel_map: bytes('0100000010') });
    world.advance(1000);
    expect(await map()).toEqual(bytes('0100000010'));
  });

  test('lets its slave sleep through events, unless latency is disabled', async () => {
    const { world, central, peripheral, c, p } = await linked();
    await central.call('le_connection_set_parameters', { connection: c, ...TIMING });
    await peripheral.waitFor('le_connection_parameters');
    const packetsSent = async () => {
      await peripheral.call('system_get_counters', { reset: 1 });
      world.advance(10_000);
      return (await peripheral.call('system_get_counters', { reset: 0 })).tx_packets;
    };
    expectNear(await packetsSent(), 20, 2);
    await peripheral.call('le_connection_disable_slave_latency', { connection: p, disable: 1 });
    expectNear(await packetsSent(), 100, 5);
    await expectRefusal(
      central.call('le_connection_disable_slave_latency', { connection: c, disable: 1 }),
      'wrong_state',
      'master',
    );
  });

  test('reaches furthest on Coded, and least far on 2M', async () => {
    const rangeOn = async (phy) => {
      const { world, central, c } = await linked();
      await setPhy(central, c, phy);
      await central.waitFor('le_connection_phy_status', { phy });
      for (let metres = 10; ; metres *= 1.1) {
        move(world, 'd1', metres);
        world.advance(2000);
        if (central.take('le_connection_closed', { reason: 0x0208 }).length > 0 || metres > 1e5)
          return metres;
      }
    };
    const [twoM, oneM, coded] = [await rangeOn(2), await rangeOn(1), await rangeOn(4)];
    expect(twoM).toBeLessThan(oneM);
    expect(oneM).toBeLessThan(coded);
  });
});

describe('the signaling channel', () => {
  test.each([
    ['a valid update request is granted', '12 07 0800 1000 2000 0000 6400', '13 07 0200 0000'],
    ['an impossible one is turned down', '12 07 0800 2000 1000 0000 6400', '13 07 0200 0100'],
    ['a short one is not understood', '12 07 0800 1000', '01 07 0200 0000'],
    ['an unknown command is not understood', '14 09 0000', '01 09 0200 0000'],
    [
      'a command over the MTU is rejected with the MTU',
      `14 09 1400 ${'00'.repeat(20)}`,
      '01 09 0400 0100 1700',
    ],
  ])('of a central: %s', async (_, request, response) => {
    const peer = await rawPeer(devices(1).world, { role: 'peripheral' });
    peer.send('signaling', request);
    expect(peer.next('signaling')).toEqual(bytes(response));
  });

  test.each(['', '12', '12 00 0000', '01 01 0200 0000', '13 01 0200 0000'])(
    'does not answer "%s"',
    async (pdu) => {
      const peer = await rawPeer(devices(1).world, { role: 'peripheral' });
      peer.send('signaling', pdu);
      expect(peer.next('signaling')).toBeUndefined();
    },
  );

  test('of a peripheral rejects an update request, sends its own, and explains a refusal', async () => {
    const { world, hosts } = devices(1);
    const peer = await rawPeer(world);
    peer.send('signaling', '12 07 0800 1000 2000 0000 6400');
    expect(peer.next('signaling')).toEqual(bytes('01 07 0200 0000'));
    await hosts[0].call('le_connection_set_parameters', { connection: peer.connection, ...TIMING });
    expect(peer.next('signaling')).toEqual(bytes('12 01 0800 5000 5000 0400 2c01'));
    const notes = observed(world, 'note');
    peer.send('signaling', '13 01 0200 0100');
    world.advance(100);
    expect(notes).toMatchObject([{ why: expect.stringContaining('turned down') }]);
  });
});
