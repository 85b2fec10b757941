// The process of one benchmark, which leads the group of all that it starts.
import { inspect } from 'node:util';
import { present } from '../../src/runtime/invariant.js';
import { BENCHMARKS } from '../benchmarks.js';
import { stopChildren } from './child.js';
import { Skipped } from './skipped.js';
import type { Ending, Message } from './supervisor.js';

// The supervisor was killed, and can stop nobody.
process.on('disconnect', () => process.kill(-process.pid, 'SIGTERM'));

async function run(name: string | undefined): Promise<Ending> {
  try {
    const benchmark = await present(BENCHMARKS.find((each) => each.name === name)).load();
    await benchmark((figure) => process.send?.({ figure } satisfies Message));
    return { state: 'done' };
  } catch (error) {
    if (error instanceof Skipped) return { state: 'skipped', reason: error.message };
    return { state: 'failed', reason: inspect(error, { maxStringLength: 200 }) };
  }
}

const ending = await run(process.argv[2]);
await stopChildren();
process.send?.({ ending } satisfies Message, () => process.exit());
