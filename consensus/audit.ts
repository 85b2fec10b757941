import { isDeepStrictEqual } from 'node:util';
import { Chain } from './chain.js';
import { Disk, diskKeys } from './disk.js';
import type { Decided } from './effects.js';
import { readDecision } from './messages.js';
import type { LogOptions } from './options.js';
import { restore } from './restore.js';

/**
 * Replays a log that was never pruned from its genesis, as if a stranger had sent it, and yields
 * each decision. It throws at the first that is not certified or does not follow, and at the end if
 * a replica would start from any other state.
 */
export function* auditLog<State, Result>(
  options: LogOptions<State, Result>,
): Generator<Decided<State, Result>> {
  const chain = new Chain(options);
  for (let slot = 1; ; slot++) {
    const text = options.read(diskKeys.decision(slot));
    if (text === undefined) break;
    const decision = readDecision(text);
    if (decision.slot !== slot) throw new Error(`slot ${slot} holds another slot's decision`);
    chain.checkDecision(decision);
    yield chain.append(decision);
  }

  const started = new Chain(options);
  restore(started, new Disk(options.read));
  const factsOf = ({ position, state }: Chain<State, Result>): unknown =>
    JSON.parse(JSON.stringify([position, state]));
  if (!isDeepStrictEqual(factsOf(started), factsOf(chain))) {
    throw new Error(`the checkpoint does not follow from slots 1 to ${chain.position.slot}`);
  }
}
