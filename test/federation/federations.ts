import { expect } from 'vitest';

export const DAY_MS = 86_400_000;

export const roles = (members) => members.map(({ role }) => role);

export const set = (policy, value) => ({ type: 'set', policy, value });

/** These nodes, and no others, are the members, and agree on all that was decided. */
export function expectOneFederation(members) {
  const { federationId } = members[0].node.status();
  for (const { node, charter, name } of members) {
    expect(node.status(), name).toMatchObject({ federationId, members: members.length });
    expect(charter, name).toEqual(members[0].charter);
    expect(Object.values(node.counters().dropped), name).toEqual([0, 0, 0, 0]);
  }
}

/** The members, with the primary first. */
export function primaryFirst(members) {
  const { primary } = members[0].node.report();
  return members.toSorted((a, b) => (b.id === primary) - (a.id === primary));
}

/** A clock that runs with the cluster's, but shows another time of day. */
export function skewed(clock, offsetMs) {
  return {
    now: () => clock.now() + offsetMs,
    elapsed: () => clock.elapsed(),
    after: (delayMs, task) => clock.after(delayMs, task),
    soon: (task) => clock.soon(task),
  };
}
