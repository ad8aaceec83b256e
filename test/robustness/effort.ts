import { Random } from '../../radio/base/random.ts';

function setting(name: string, least: number) {
  const value = Number(process.env[name] ?? least);
  if (Number.isInteger(value) && value >= least) return value;
  throw new Error(`${name} must be a whole number from ${least}`);
}

/** `FUZZ_FACTOR=100 npx vitest run test/robustness` tries a hundred times as many cases as CI does. */
export const FACTOR = setting('FUZZ_FACTOR', 1);
/** `FUZZ_SEED=4711` begins at that seed: to repeat a failure, or to go on where an earlier run ended. */
const FIRST_SEED = setting('FUZZ_SEED', 0);

/** Runs a case for each seed. A failure names its seed, which is all that it takes to repeat it. */
export async function forSeeds(quickCount: number, run: (random: Random, seed: number) => unknown) {
  for (let seed = FIRST_SEED; seed < FIRST_SEED + quickCount * FACTOR; seed++) {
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
