import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '../../../radio/base/clock.ts';
import { Random } from '../../../radio/base/random.ts';

test('timers fire by time, and in the order they were set within an instant, whatever was moved or cancelled', () => {
  const step = fc.record({ timer: fc.nat(15), atUs: fc.option(fc.nat(20)) });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80 }), (steps) => {
      const clock = new Clock();
      const fired = [];
      const timers = Array.from({ length: 16 }, (_, id) => clock.timer(() => fired.push([id, clock.nowUs])));
      const expected = new Map();
      for (const { timer, atUs } of steps) {
        expected.delete(timer);
        if (atUs === null) timers[timer].cancel();
        else timers[timer].at(expected.set(timer, atUs).get(timer));
      }
      clock.runUntil(20);
      expect(fired).toEqual([...expected].sort((a, b) => a[1] - b[1]));
      expect(clock.pendingTimers).toBe(0);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('closing a scope cancels its timers and those of the scopes inside it, for good', () => {
  const clock = new Clock();
  const outer = clock.scope();
  const fired = [];
  const timer = outer.scope().after(5, () => fired.push('inner'));
  outer.after(5, () => fired.push('outer'));
  clock.after(5, () => fired.push('root'));
  outer.close();
  timer.after(1);
  clock.runUntil(10);
  expect(fired).toEqual(['root']);
});

test('a random stream depends on its seed and name alone, and not on draws from others', () => {
  const busy = new Random(7);
  busy.fork('beacon').bytes(100);
  busy.uint32();
  const draw = (random) => random.bytes(8).toString('hex');
  expect(draw(busy.fork('dut'))).toBe(draw(new Random(7).fork('dut')));
  expect(
    new Set([new Random(7).fork('a'), new Random(7).fork('b'), new Random(8).fork('a')].map(draw)).size,
  ).toBe(3);
});

test('a scope cancels just what is still set, whatever fired, moved or was cancelled before', () => {
  const step = fc.record({ timer: fc.nat(15), atUs: fc.option(fc.nat(20)) });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80 }), (steps) => {
      const clock = new Clock();
      const scope = clock.scope();
      const timers = Array.from({ length: 16 }, () => scope.timer(() => undefined));
      const outsider = clock.after(30, () => undefined);
      for (const { timer, atUs } of steps) {
        if (atUs === null) timers[timer].cancel();
        else timers[timer].at(atUs);
      }
      clock.runUntil(10);
      scope.close();
      expect([clock.pendingTimers, outsider.armed]).toEqual([1, true]);
    }),
    { seed: 1, numRuns: 200 },
  );
});
