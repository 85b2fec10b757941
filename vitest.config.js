import { defineConfig } from 'vitest/config';

/** These replace modules. The rest share theirs, since loading them anew took a quarter of the time. */
const MOCKING = ['test/**/*pruning.test.ts', 'test/consensus/planted.test.ts'];

/** By mode. Plain `npm test` has to stay short. */
const SKIPPED = { test: ['test/long/**', 'test/e2e/**'], e2e: ['test/!(e2e)/**'] };

export default defineConfig(({ mode }) => {
  const skipped = SKIPPED[mode] ?? [];
  const shared = { include: ['test/**/*.test.ts'], exclude: [...MOCKING, ...skipped] };
  return {
    test: {
      // These bound a hang; no test asserts on speed.
      testTimeout: mode === 'long' ? 900_000 : 120_000,
      hookTimeout: 60_000,
      maxWorkers: 2,
      restoreMocks: true,
      projects: [
        { extends: true, mode, test: { name: 'shared', ...shared, isolate: false } },
        { extends: true, mode, test: { name: 'mocking', include: MOCKING, exclude: skipped } },
      ],
    },
  };
});
