import { describe, expect, test } from 'vitest';
import { expectStatus, move, NOBODY, slBtDevices } from '../../support/gap.ts';
import { acceptTransfers, DATA, DISALLOWED, follow, REPORT, startTrain } from '../../support/sl-bt-trains.ts';
import { connect, devices } from '../../support/world.ts';

describe('a sync transfer', () => {
  test.each([6, 80, 8000])(
    'leads to a train that nobody announces, at an interval of %d',
    async (interval) => {
      const [, host, advertiser] = await slBtDevices(2);
      await acceptTransfers(host, 3000);
      await startTrain(advertiser, { interval, flags: 0 });
      const { c, p } = await connect(host, advertiser);
      await advertiser.onSet('advertiser_past_transfer', { connection: p, service_data: 0x1234 });
      const received = await host.waitFor('periodic_sync_transfer_received', {}, { timeoutMs: 11_000 });
      expect(received).toMatchObject({
        status: 0,
        sync: 0,
        service_data: 0x1234,
        connection: c,
        ...advertiser.peer,
        adv_interval: interval,
      });
      expect((await host.waitFor(REPORT)).data).toEqual(DATA);
    },
  );

  test("passes on another device's train, once the receiver has asked for transfers", async () => {
    const [, relay, host, advertiser] = await slBtDevices(3);
    await startTrain(advertiser);
    const { sync } = await follow(relay, advertiser);
    const { c, p } = await connect(relay, host);
    const transfer = () => relay.call('sync_past_transfer', { connection: c, service_data: 1, sync });
    await transfer();
    expect(host.during('periodic_sync_transfer_received')).toEqual([]);
    await host.call('past_receiver_set_sync_receive_parameters', {
      connection: p,
      mode: 1,
      skip: 0,
      timeout: 100,
      reporting_mode: 1,
    });
    await transfer();
    await transfer();
    expect(host.during('periodic_sync_transfer_received')).toMatchObject([{ status: 0, ...advertiser.peer }]);
  });

  test('reports that the train was never heard, or that no sync is free', async () => {
    const [world, relay, host, advertiser] = await slBtDevices(3);
    await acceptTransfers(host);
    await startTrain(advertiser);
    const { sync } = await follow(relay, advertiser);
    const { c: connection } = await connect(relay, host);
    const outcome = async () => {
      await relay.call('sync_past_transfer', { connection, service_data: 1, sync });
      return (await host.waitFor('periodic_sync_transfer_received')).status;
    };
    await host.call('sync_scanner_open', { ...NOBODY, adv_sid: 0 });
    expect(await outcome()).toBe(0x001a);
    await host.call('sync_close', { sync: 0 });
    move(world, 'd2', 100_000);
    expect(await outcome()).toBe(0x103e);
  });

  test('gives the superseded events in 5.1', async () => {
    const [, host, advertiser] = await slBtDevices(2, { api: '5.1' });
    await acceptTransfers(host);
    await startTrain(advertiser);
    const { p } = await connect(host, advertiser);
    await advertiser.onSet('advertiser_past_transfer', { connection: p, service_data: 7 });
    expect((await host.waitFor('sync_transfer_received')).service_data).toBe(7);
    expect((await host.waitFor('sync_data')).data).toEqual(DATA);
  });

  test('is refused without a train, towards 2.13, and once too many wait', async () => {
    const {
      world,
      hosts: [host, old, peer],
    } = devices({ api: '9.0' }, {}, { api: '9.0' });
    const [toOld, toPeer] = [await connect(host, old), await connect(host, peer)];
    const transfer = ({ c }) =>
      host.call('advertiser_past_transfer', { connection: c, service_data: 0, advertising_set: 0 });
    await host.call('advertiser_create_set');
    await expectStatus(transfer(toPeer), DISALLOWED, 'not advertising periodically');
    await host.call('periodic_advertiser_start', {
      advertising_set: 0,
      interval_min: 80,
      interval_max: 80,
      flags: 0,
    });
    await expectStatus(transfer(toOld), 0x101a, 'cannot receive');
    world.advance(1000);
    await host.call('system_halt', { halt: 1 });
    for (let count = 0; count < 8; count++) await transfer(toPeer);
    await expectStatus(transfer(toPeer), 0x103a, 'still wait');
  });
});
