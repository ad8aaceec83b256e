import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    // Only a guard against hangs: tests run on virtual time, but some start real processes on a busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
