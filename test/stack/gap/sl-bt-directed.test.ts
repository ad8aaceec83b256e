import { describe, expect, test } from 'vitest';
import { bytes } from '../../support/bytes.ts';
import { expectNear, filler, NOBODY, slBtDevices } from '../../support/gap.ts';
import { direct, EXTENDED, LEGACY, open, scan, senders } from '../../support/sl-bt-advertising.ts';
import { addressOf, APIS, devices, named } from '../../support/world.ts';

describe('directed advertising', () => {
  test.each(APIS)('is answered by its target alone, on %s', async (api) => {
    const {
      world,
      hosts: [mouse, stranger, target],
    } = devices({ api: '9.0' }, { api }, { api });
    const peer = { address: await addressOf(mouse), address_type: 0 };
    await mouse.call('advertiser_create_set');
    const peer_addr = await addressOf(target);
    await mouse.call('legacy_advertiser_start_directed', {
      advertising_set: 0,
      connect: 5,
      peer_addr,
      peer_addr_type: 0,
    });
    await open(stranger, peer);
    world.advance(1000);
    await open(target, peer);
    expect((await mouse.waitFor('connection_opened')).address).toBe(peer_addr);
    expect(stranger.take(named(stranger, 'connection_opened'))).toEqual([]);
  });

  test('is reported to its target alone, and with extended PDUs carries data', async () => {
    const [, mouse, stranger, target] = await slBtDevices(3);
    for (const host of [stranger, target]) await scan(host);
    await mouse.onSet('extended_advertiser_set_data', { data: filler(100) });
    await direct(mouse, target.address);
    const directed = { event_flags: 5, target_address: target.address };
    expect(target.during(LEGACY)[0]).toMatchObject({ ...directed, data: bytes('') });
    await mouse.onSet('extended_advertiser_start_directed', {
      connect: 4,
      flags: 0,
      peer_addr: target.address,
      peer_addr_type: 0,
    });
    expect(target.during(EXTENDED)[0]).toMatchObject({ ...directed, data: filler(100) });
    expect([...stranger.take(LEGACY), ...stranger.take(EXTENDED)]).toEqual([]);
    await open(target, mouse.peer);
    expect(await mouse.waitFor('connection_opened')).toMatchObject(target.peer);
  });

  test.each([
    [0, 640],
    [30, 300],
    [1000, 1280],
  ])('at high duty with a duration of %d lasts %d ms', async (duration, ms) => {
    const [world, mouse] = await slBtDevices(1);
    await mouse.onSet('advertiser_set_timing', {
      interval_min: 160,
      interval_max: 160,
      duration,
      maxevents: 0,
    });
    await direct(mouse, NOBODY.address, 1);
    world.advance(ms - 5);
    expect([mouse.take('advertiser_timeout'), mouse.during('advertiser_timeout', 10)]).toEqual([
      [],
      [{ handle: 0 }],
    ]);
    expect(mouse.take('connection_closed')).toEqual([{ reason: 0x103c, connection: 0xff }]);
    expectNear((await mouse.call('system_get_counters', { reset: 0 })).tx_packets, (3 * ms) / 3.75, 3);
  });

  test("to another device's private address is taken under the extended filter policy only", async () => {
    const [, mouse, scanner] = await slBtDevices(2);
    await direct(mouse, '41:02:03:04:05:06', 5, 2);
    await scan(scanner);
    expect(senders(scanner)).toEqual([]);
    await scan(scanner, { filter_policy: 2 });
    expect(scanner.during(LEGACY)[0]).toMatchObject({
      target_address: '41:02:03:04:05:06',
      target_address_type: 1,
    });
  });
});
