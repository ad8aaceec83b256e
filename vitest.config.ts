import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** These depend on the descriptors of their whole process, so each file gets a new one. */
const PORT_TESTS = 'test/emulator/io/ports/*.test.ts';

const common = {
  // Only a guard against hangs: tests run on virtual time, but some start real processes on a busy machine.
  testTimeout: 120_000 * Number(process.env.FUZZ_FACTOR ?? 1),
  hookTimeout: 120_000,
  restoreMocks: true,
  unstubEnvs: true,
};

export default defineConfig({
  test: {
    // Tests of real processes spend much of their time waiting, so the default would leave a small machine idle.
    maxWorkers: availableParallelism() + 1,
    globalSetup: 'test/support/build.ts',
    projects: [
      { test: { ...common, name: 'ports', include: [PORT_TESTS] } },
      // Importing the whole stack again for each file would double the run. So a test must leave no global state behind.
      {
        test: {
          ...common,
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: [PORT_TESTS],
          isolate: false,
        },
      },
    ],
  },
});
