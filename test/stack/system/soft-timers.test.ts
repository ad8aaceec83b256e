import { expect, test } from 'vitest';
import { results } from '../../../stack/bgapi/v2/messages/results.ts';
import { observed, simulate } from '../../support/world.ts';

const SECOND = 32768;

function setUp() {
  const world = simulate();
  const host = world.host();
  const events = observed(world, 'event');
  return {
    world,
    host,
    set: (handle, time, single_shot = 0) =>
      host.attempt('hardware_set_soft_timer', { time, handle, single_shot }),
    firedAtUs: (handle) =>
      events.filter(({ params }) => params.handle === handle).map(({ timeUs }) => timeUs),
  };
}

test('a timer repeats, or fires once', async () => {
  const { world, set, firedAtUs } = setUp();
  await set(1, SECOND);
  await set(2, SECOND / 2, 1);
  world.advance(3000);
  expect([firedAtUs(1), firedAtUs(2)]).toEqual([[1e6, 2e6, 3e6], [5e5]]);
});

test('a short time is rounded up to 328 ticks, and does not drift', async () => {
  const { world, set, firedAtUs } = setUp();
  await set(1, 1);
  world.advance(328_000);
  expect(firedAtUs(1)).toHaveLength(32768);
  expect(firedAtUs(1).at(-1)).toBe(328e6);
});

test('setting a handle again starts it over, and time 0 stops it', async () => {
  const { world, set, firedAtUs } = setUp();
  await set(1, SECOND);
  world.advance(500);
  await set(1, SECOND);
  world.advance(1200);
  await set(1, 0);
  world.advance(5000);
  expect(firedAtUs(1)).toEqual([1.5e6]);
});

test('a fifth timer is refused until one has ended', async () => {
  const { world, set } = setUp();
  for (const handle of [0, 1, 2, 255]) await set(handle, SECOND, 1);
  expect((await set(9, SECOND)).result).toBe(results.out_of_memory);
  expect((await set(255, SECOND, 1)).result).toBe(0);
  world.advance(1000);
  expect((await set(9, SECOND)).result).toBe(0);
});

test('a time over the maximum, and an unknown mode, are refused', async () => {
  const { set } = setUp();
  expect((await set(1, 2 ** 31 - 1)).result).toBe(0);
  expect((await set(1, 2 ** 31)).result).toBe(results.invalid_param);
  expect((await set(1, SECOND, 2)).result).toBe(results.invalid_param);
});

test('a lazy timer waits out its slack, unless another timer wakes the chip within it', async () => {
  const { world, host, set, firedAtUs } = setUp();
  await host.call('hardware_set_lazy_soft_timer', {
    time: SECOND,
    slack: SECOND / 2,
    handle: 1,
    single_shot: 0,
  });
  await set(2, 2.25 * SECOND, 1);
  world.advance(3000);
  expect(firedAtUs(1)).toEqual([1.5e6, 2.25e6]);
});

test('a reset stops the timers and the time starts again', async () => {
  const { world, host, set, firedAtUs } = setUp();
  await set(1, 10 * SECOND);
  world.advance(2500);
  expect(await host.call('hardware_get_time')).toEqual({ seconds: 2, ticks: SECOND / 2 });
  await host.reset();
  world.advance(20_250);
  expect(await host.call('hardware_get_time')).toEqual({ seconds: 20, ticks: SECOND / 4 });
  expect(firedAtUs(1)).toEqual([]);
});
