import { MS } from '../../../radio/base/clock.ts';
import { wallClockWait } from '../../world/time/alarm.ts';
import type { World } from '../../world/world.ts';

/**
 * Waits for what `watch` resolves, or gives undefined at the timeout. On a manual or paused clock, the waiting
 * moves virtual time, and stops it at the instant of the answer. `watch` returns the way to stop watching.
 */
export function waitInWorld<Result>(
  { pacer }: World,
  timeoutMs: number,
  watch: (resolve: (result: Result) => void) => () => void,
): Promise<Result | undefined> {
  const stops: (() => void)[] = [];
  return new Promise((resolve) => {
    const finish = (result?: Result): void => {
      for (const stop of stops.splice(0)) stop();
      resolve(result);
    };
    pacer.enter(() => {
      stops.push(
        watch((result) => pacer.deliver(() => finish(result))),
        pacer.mode === 'manual' || pacer.paused
          ? pacer.hurry(timeoutMs * MS, finish)
          : wallClockWait(timeoutMs, finish),
      );
    });
  });
}
