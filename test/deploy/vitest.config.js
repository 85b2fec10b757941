// These need the registry, Caddy, systemd or namespaces, so each has a command outside `npm test`.
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/deploy/*.check.ts'],
    // These bound a hang; no check asserts on speed.
    testTimeout: 600_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
  },
});
