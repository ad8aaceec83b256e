import { vi } from 'vitest';
import { Random } from '../../radio/base/random.ts';

/** `FUZZ_FACTOR=100 npx vitest run test/robustness` tries a hundred times as many cases as CI does. */
export const FACTOR = Number(process.env.FUZZ_FACTOR ?? 1);
if (!Number.isInteger(FACTOR) || FACTOR < 1) throw new Error('FUZZ_FACTOR must be a whole number from 1');

vi.setConfig({ testTimeout: 120_000 * FACTOR });

/** Runs a case for each seed from 0. A failure names its seed, which is all that it takes to repeat it. */
export async function forSeeds(quickCount: number, run: (random: Random, seed: number) => unknown) {
  for (let seed = 0; seed < quickCount * FACTOR; seed++) {
    try {
      await run(new Random(seed), seed);
    } catch (error) {
      throw new Error(`seed ${seed} fails: ${error.message}`, { cause: error });
    }
  }
}

export function pick<T>(random: Random, choices: readonly T[]): T {
  return choices[random.below(choices.length)];
}
