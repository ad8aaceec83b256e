/**
 * A phone gives up on a step after 30 s, which the skip clock gets through in a tenth of a second: no more than a
 * busy machine may keep a host waiting. So while a phone has steps left, the clock stops short of that for a while.
 */
import { SECOND, type Timer } from '../../../radio/base/clock.ts';
import type { Observation } from '../../world/core/observations.ts';
import type { World } from '../../world/world.ts';
import { isExchange } from './exchange.ts';
import { ANSWER_ALLOWANCE_MS, SpeedLimit } from './speed-limit.ts';

const LONGEST_JUMP_US = 20 * SECOND;

export class PhoneStepLimit {
  readonly speedLimit: SpeedLimit;
  readonly #world: World;
  readonly #timer: Timer;
  #silentSinceMs = 0;
  #jumpedFar = false;

  constructor(world: World) {
    this.#world = world;
    this.speedLimit = new SpeedLimit(
      world.pacer,
      0,
      () => this.#jumpedFar && performance.now() - this.#silentSinceMs < ANSWER_ALLOWANCE_MS,
    );
    this.#timer = world.clock.timer(() => this.#note(true));
  }

  see(observation: Observation): void {
    if (this.#world.pacer.mode !== 'skip' || !isExchange(this.#world, observation)) return;
    this.#silentSinceMs = performance.now();
    this.#timer.after(LONGEST_JUMP_US);
    if (this.#jumpedFar) this.#note(false);
  }

  #note(jumpedFar: boolean): void {
    this.#jumpedFar = jumpedFar;
    this.speedLimit.reviewSoon();
  }
}
