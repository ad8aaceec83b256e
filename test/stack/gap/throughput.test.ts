import { describe, expect, test } from 'vitest';
import { expectNear, linked } from '../../support/gap.ts';

const STREAM = 3;
const gatt = {
  services: [
    {
      uuid: 'fff0',
      characteristics: [{ uuid: 'fff1', properties: ['notify', 'write'], length: 244, variableLength: true }],
    },
  ],
};

async function tuned({ phy, interval, max_ce_length = 0xffff }) {
  const link = await linked({}, { gatt, limits: { bufferBytes: 1 << 16 } });
  const { world, central, c: connection } = link;
  await central.call('gatt_set_characteristic_notification', {
    connection,
    characteristic: STREAM,
    flags: 1,
  });
  await central.waitFor('gatt_procedure_completed');
  await central.call('le_connection_set_preferred_phy', {
    connection,
    preferred_phy: phy,
    accepted_phy: 0xff,
  });
  world.advance(1000);
  const timing = {
    min_interval: interval,
    max_interval: interval,
    latency: 0,
    timeout: 300,
    min_ce_length: 0,
    max_ce_length,
  };
  await central.call('le_connection_set_timing_parameters', { connection, ...timing });
  await central.waitFor('le_connection_parameters', { interval });
  return link;
}

/** Bit/s of 244-byte notifications, with the sender's buffers filled before each connection event. */
async function notificationRate(settings, events = 20) {
  const { world, central, peripheral, p } = await tuned(settings);
  const notification = { connection: p, characteristic: STREAM, value: Buffer.alloc(244) };
  const intervalMs = settings.interval * 1.25;
  const run = async (count) => {
    for (let i = 0; i < count; i++) {
      while (
        (await peripheral.attempt('gatt_server_send_characteristic_notification', notification)).result === 0
      );
      world.advance(intervalMs);
    }
    return central.take('gatt_characteristic_value').length;
  };
  await run(3);
  return ((await run(events)) * 244 * 8 * 1000) / (events * intervalMs);
}

describe("throughput is within 2% of the vendor's figure", () => {
  test.each([
    [2, 6, 1_041_066],
    [2, 10, 1_249_280],
    [1, 200, 780_800],
  ])('for notifications on PHY %i at interval %i', async (phy, interval, bitsPerSecond) => {
    expectNear(await notificationRate({ phy, interval }), bitsPerSecond, bitsPerSecond * 0.02);
  });

  test('for acknowledged writes, at two intervals each', async () => {
    const { world, central, c } = await tuned({ phy: 1, interval: 6 });
    const startUs = world.clock.nowUs;
    for (let i = 0; i < 100; i++) {
      await central.call('gatt_write_characteristic_value', {
        connection: c,
        characteristic: STREAM,
        value: Buffer.alloc(125),
      });
      await central.waitFor('gatt_procedure_completed', { result: 0 });
    }
    expectNear((100 * 125 * 8 * 1e6) / (world.clock.nowUs - startUs), 66_666, 1333);
  });
});

test('max_ce_length cuts a connection event short', async () => {
  // 6.25 ms holds two exchanges of 2.5 ms.
  expect(await notificationRate({ phy: 1, interval: 40, max_ce_length: 10 })).toBe((2 * 244 * 8) / 0.05);
});
