import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    maxWorkers: '100%',
    setupFiles: ['test/support/setup.ts'],
    // A guard against hangs, not a measure of speed: that is bench/'s job.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
