import { defineConfig } from 'vitest/config';

/** It measures simulated radios against the wall's clock, so it runs last, with the computer to itself. */
const REAL_TIME = 'test/cli/selftest.test.ts';

export default defineConfig({
  test: {
    maxWorkers: '100%',
    setupFiles: ['test/support/setup.ts'],
    // A guard against hangs, not a measure of speed: that is bench/'s job.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    projects: [
      { extends: true, test: { name: 'main', include: ['test/**/*.test.ts'], exclude: [REAL_TIME] } },
      { extends: true, test: { name: 'real-time', include: [REAL_TIME], retry: 2, sequence: { groupOrder: 1 } } },
    ],
  },
});
