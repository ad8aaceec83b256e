/** Keeps the skip clock from jumping over a boot, so that a command which a chip would lose in it is lost every time. */
import type { Observation } from '../../world/core/observations.ts';
import type { Pacer } from '../../world/time/pacer.ts';
import { SpeedLimit } from './speed-limit.ts';

/** What is left of a boot that a fault has made longer than this is skipped. */
const LONGEST_BOOT_MS = 1000;

export class BootLimit {
  readonly speedLimit: SpeedLimit;
  /** For each device that is booting, when on the wall clock it began. */
  readonly #sinceMs = new Map<string, number>();

  constructor(pacer: Pacer) {
    this.speedLimit = new SpeedLimit(pacer, 1, () =>
      [...this.#sinceMs.values()].some((sinceMs) => performance.now() - sinceMs < LONGEST_BOOT_MS),
    );
  }

  see(observation: Observation): void {
    if (observation.kind !== 'state') return;
    if (observation.state === 'booting') this.#sinceMs.set(observation.node, performance.now());
    else this.#sinceMs.delete(observation.node);
    this.speedLimit.reviewSoon();
  }
}
