import { MS, SECOND, type Scheduler } from '../../../radio/base/clock.ts';
import type { SimRadio } from '../../../radio/sim/sim-radio.ts';
import type { WalkSpec } from '../../config/peers.ts';

const STRIDE_US = 100 * MS;
const WALKING_METRES_PER_SECOND = 1.4;

/** Carries a radio along a path, whether it is on or off. If it is moved meanwhile, it walks on from there. */
export function walk(clock: Scheduler, radio: SimRadio, spec: WalkSpec): void {
  const { path, speed = WALKING_METRES_PER_SECOND, repeat } = spec;
  let next = 0;

  const stride = clock.after(STRIDE_US, () => {
    let metresLeft = (speed * STRIDE_US) / SECOND;
    // Once round at most, as a path may have no length.
    for (let legs = 0, goal = path[next]; goal && legs < path.length; legs++, goal = path[next]) {
      const [x, y] = radio.position;
      const [dx, dy] = [goal[0] - x, goal[1] - y];
      const metres = Math.hypot(dx, dy);
      if (metres > metresLeft) {
        radio.moveTo([x + (dx * metresLeft) / metres, y + (dy * metresLeft) / metres]);
        break;
      }
      radio.moveTo(goal);
      metresLeft -= metres;
      next = repeat ? (next + 1) % path.length : next + 1;
    }
    if (next < path.length) stride.after(STRIDE_US);
  });
}
