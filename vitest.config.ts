import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Tests of real processes spend much of their time waiting, so the default would leave a small machine idle.
    maxWorkers: availableParallelism() + 1,
    // Importing the whole stack again for each file would double the run. So a test must leave no global state behind.
    isolate: false,
    restoreMocks: true,
    unstubEnvs: true,
    globalSetup: 'test/support/build.ts',
    // Only a guard against hangs: tests run on virtual time, but some start real processes on a busy machine.
    testTimeout: 120_000 * Number(process.env.FUZZ_FACTOR ?? 1),
    hookTimeout: 120_000,
  },
});
