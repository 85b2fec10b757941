import { defineConfig } from 'vitest/config';

/** These replace modules. The rest share theirs, since loading them anew took a quarter of the time. */
const MOCKING = ['test/**/*pruning.test.ts', 'test/consensus/planted.test.ts'];

export default defineConfig({
  test: {
    // These bound a hang; no test asserts on speed.
    testTimeout: 120_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    restoreMocks: true,
    projects: [
      {
        extends: true,
        test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: MOCKING, isolate: false },
      },
      { extends: true, test: { name: 'mocking', include: MOCKING } },
    ],
  },
});
