// The process of one isolated call.
import { once } from 'node:events';
import { stopChildren } from './child.js';
import { type Answer, carryOut, type Order } from './isolated.js';

const [order] = (await once(process, 'message')) as [Order];
const answer: Answer = await carryOut(order).then(
  (result) => ({ result }),
  (error: unknown) => ({ error: error instanceof Error ? error : new Error(String(error)) }),
);
await stopChildren();
// Some peers leave timers running.
process.send?.(answer, () => process.exit());
