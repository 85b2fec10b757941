import { setTimeout as delay } from 'node:timers/promises';
import { it } from 'vitest';
import { catchesUpAfter } from '../e2e/absence.js';

const MINUTE_MS = 60_000;

// The absence is the input here, which is why this one test sleeps.
it('a peer that was down for four minutes is caught up unaided', { timeout: 6 * MINUTE_MS }, () =>
  catchesUpAfter(() => delay(4 * MINUTE_MS)),
);
