// Who is started with a --peer for whom.
import type { Scenario } from './schema.js';

/** In the `core` layout, this many nodes name each other, and the rest join them as replicas. */
export const CORE_SIZE = 4;

export function nameOf(node: number): string {
  return `n${node}`;
}

export function peersOf({ nodes, layout }: Scenario, node: number): number[] {
  const all = Array.from({ length: nodes }, (_, index) => index + 1);
  const isNamed = {
    mesh: () => true,
    ring: (other: number) => other === (node % nodes) + 1,
    line: (other: number) => Math.abs(other - node) === 1,
    core: (other: number) => other <= CORE_SIZE,
  }[layout];
  return all.filter((other) => other !== node && isNamed(other));
}

/** Only in a line are there nodes that can never reach each other. */
export function areApart({ layout }: Scenario, a: number, b: number): boolean {
  return layout === 'line' && Math.abs(a - b) > 1;
}

/** How many nodes become voters with no command, where that does not depend on timing. */
export function foundersOf({ nodes, layout }: Scenario): number {
  return { mesh: nodes, core: Math.min(nodes, CORE_SIZE), ring: 1, line: 1 }[layout];
}
