import { describe, expect, test } from 'vitest';
import { linked, NEW, statistics, TIMING } from '../../support/sl-bt-link.ts';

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
