import { describe, expect, test } from 'vitest';
import { devices, observed } from '../../support/world.ts';

const SECOND = 32768;

const SL_BT = { lazy: 'system_set_lazy_soft_timer', full: 0x001a, invalid: 0x0021 };

describe.each([
  {
    api: '2.13',
    plain: 'hardware_set_soft_timer',
    lazy: 'hardware_set_lazy_soft_timer',
    full: 0x0182,
    invalid: 0x0180,
  },
  { api: '3.3', plain: 'system_set_soft_timer', ...SL_BT },
  { api: '9.0', ...SL_BT },
])('on $api', ({ api, plain, lazy, full, invalid }) => {
  function setUp() {
    const {
      world,
      hosts: [host],
    } = devices({ api });
    const events = observed(world, 'event');
    return {
      world,
      host,
      set: (handle, time, single_shot = 0) =>
        host.attempt(plain ?? lazy, { time, handle, single_shot, ...(plain ? {} : { slack: 0 }) }),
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
    expect((await set(9, SECOND)).result).toBe(full);
    expect((await set(255, SECOND, 1)).result).toBe(0);
    world.advance(1000);
    expect((await set(9, SECOND)).result).toBe(0);
  });

  test('a time over the maximum, and an unknown mode, are refused', async () => {
    const { set } = setUp();
    expect((await set(1, 2 ** 31 - 1)).result).toBe(0);
    expect((await set(1, 2 ** 31)).result).toBe(invalid);
    expect((await set(1, SECOND, 2)).result).toBe(invalid);
  });

  test('a lazy timer waits out its slack, unless another timer wakes the chip within it', async () => {
    const { world, host, set, firedAtUs } = setUp();
    await host.call(lazy, {
      time: SECOND,
      slack: SECOND / 2,
      handle: 1,
      single_shot: 0,
    });
    await set(2, 2.25 * SECOND, 1);
    world.advance(3000);
    expect(firedAtUs(1)).toEqual([1.5e6, 2.25e6]);
  });

  test('a reset stops the timers', async () => {
    const { world, host, set, firedAtUs } = setUp();
    await set(1, 10 * SECOND);
    await host.reset();
    world.advance(20_000);
    expect(firedAtUs(1)).toEqual([]);
  });
});

test("2.13's time starts again at a reset", async () => {
  const {
    world,
    hosts: [host],
  } = devices(1);
  world.advance(2500);
  expect(await host.call('hardware_get_time')).toEqual({ seconds: 2, ticks: SECOND / 2 });
  await host.reset();
  world.advance(20_250);
  expect(await host.call('hardware_get_time')).toEqual({ seconds: 20, ticks: SECOND / 4 });
});
