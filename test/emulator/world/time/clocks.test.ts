import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { observed, rawHost, simulate } from '../../../support/world.ts';

// Here the wall clock is a fake one too, so these tests neither sleep nor depend on the machine's speed.
beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const HELLO = '20000100';
const timerCommand = (seconds) =>
  `20060c00${Buffer.from(Uint32Array.of(seconds * 32768).buffer).toString('hex')}0100`;

function setUp(spec) {
  const world = simulate(spec);
  return { world, host: rawHost(world), events: observed(world, 'event') };
}

describe('the real clock', () => {
  test('follows the wall clock times its speed', () => {
    const { world, host, events } = setUp({ clock: 'real', speed: 10 });
    vi.advanceTimersByTime(50);
    host.send(timerCommand(1));
    vi.advanceTimersByTime(350);
    host.send(HELLO);
    expect([events.map(({ timeUs }) => timeUs), world.clock.nowUs]).toEqual([[1.5e6, 2.5e6, 3.5e6], 4e6]);
  });

  test('stands still while paused, and goes on from there at a new speed', () => {
    const { world, host } = setUp({ clock: 'real' });
    vi.advanceTimersByTime(100);
    world.pacer.adjust({ paused: true });
    vi.advanceTimersByTime(5000);
    world.advance(1);
    world.pacer.adjust({ paused: false, speed: 2 });
    vi.advanceTimersByTime(100);
    host.send(HELLO);
    expect(world.clock.nowUs).toBe(301_000);
  });
});

test('the manual clock ignores the wall clock', () => {
  const { world, host } = setUp({ clock: 'manual' });
  host.send(timerCommand(1));
  vi.advanceTimersByTime(10_000);
  host.send(HELLO);
  expect(world.clock.nowUs).toBe(0);
});

describe('the skip clock', () => {
  test('stands still until a host has spoken', () => {
    const { world, host } = setUp({ clock: 'skip', faults: [{ do: 'reset', at: '1s' }] });
    vi.advanceTimersByTime(1500);
    host.send(HELLO);
    expect(world.clock.nowUs).toBe(0);
  });

  test('moves for a host that only listens', () => {
    const { events } = setUp({ clock: 'skip', faults: [{ do: 'reset', at: '1h' }] });
    vi.advanceTimersByTime(2500);
    expect(events.map(({ name }) => name)).toEqual(['system_boot']);
  });

  test('stands still while a host keeps talking', () => {
    const { world, host } = setUp({ clock: 'skip' });
    host.send(timerCommand(1));
    for (let i = 0; i < 100; i++) {
      vi.advanceTimersByTime(1);
      host.send(HELLO);
    }
    expect(world.clock.nowUs).toBe(0);
  });

  test("makes an hour's wait short, and stops at each event", () => {
    const { world, host, events } = setUp({ clock: 'skip' });
    host.send(timerCommand(3600));
    vi.advanceTimersByTime(150);
    expect([events.length, world.clock.nowUs]).toEqual([1, 3600e6]);
  });

  test('does not cut a slow frame short', () => {
    const { host } = setUp({ clock: 'skip' });
    host.send('2000');
    vi.advanceTimersByTime(200);
    host.send('0100');
    expect(host.take()).toBe('200201000000');
  });
});
