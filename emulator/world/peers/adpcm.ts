/** IMA ADPCM: four bits for each 16-bit sample, the earlier sample in the high half of a byte. */
import { clamp } from '../../../radio/base/clamp.ts';

// prettier-ignore
const STEP_SIZES = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];
const SIGN = 0b1000;

export class AdpcmEncoder {
  #predicted = 0;
  #stepIndex = 0;

  encodePair(first: number, second: number): number {
    return (this.#encode(first) << 4) | this.#encode(second);
  }

  #encode(sample: number): number {
    const isFalling = sample < this.#predicted;
    let step = STEP_SIZES[this.#stepIndex] ?? 0;
    let remaining = Math.abs(sample - this.#predicted);
    let [magnitude, change] = [0, step >> 3];
    for (let bit = 0b100; bit > 0; bit >>= 1, step >>= 1) {
      if (remaining < step) continue;
      magnitude |= bit;
      remaining -= step;
      change += step;
    }
    this.#predicted = clamp(this.#predicted + (isFalling ? -change : change), -0x8000, 0x7fff);
    this.#stepIndex = clamp(
      this.#stepIndex + (magnitude < 4 ? -1 : 2 * (magnitude - 3)),
      0,
      STEP_SIZES.length - 1,
    );
    return (isFalling ? SIGN : 0) | magnitude;
  }
}
