import { describe, expect, test } from 'vitest';
import { H } from '../../support/gatt.ts';
import { linked, statistics, SUBRATE, TIMING } from '../../support/sl-bt-link.ts';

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
