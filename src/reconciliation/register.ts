import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';
import type { Past } from './history.js';
import type { VersionVector } from './version-vector.js';

/** Which revision has seen which. A revision's number is higher than those of its ancestors. */
export interface Ancestry {
  pastOf(revisions: readonly number[]): Past;
  includes(past: Past, revision: number): boolean;
}

interface Write<T> {
  readonly revision: number;
  readonly value: T;
  /** The index at which its run starts. In a run, each write has seen the one before. */
  readonly runStart: number;
}

const PASTS_PER_TIER = 16;

/**
 * Every value that one thing was ever given. A write replaces those that it has seen, among them
 * the earlier ones of its own revision; concurrent writes stand side by side.
 */
export class Register<T> {
  private readonly writes: Write<T>[];

  constructor(
    private readonly ancestry: Ancestry,
    revision: number,
    value: T,
  ) {
    this.writes = [{ revision, value, runStart: 0 }];
  }

  write(revision: number, value: T): void {
    const { ancestry, writes } = this;
    const last = present(writes.at(-1));
    const continuesRun = ancestry.includes(ancestry.pastOf([revision]), last.revision);
    writes.push({ revision, value, runStart: continuesRun ? last.runStart : writes.length });
  }

  /** The values of the writes in a past that no other there has seen. Their order means nothing. */
  latest(past: Past): T[] {
    const candidates = this.lastOfEachRun(past);
    if (candidates.length < 2) return candidates.map(({ value }) => value);

    // Descendants come before ancestors; the sort is stable, so later writes come before earlier.
    candidates.sort((a, b) => b.revision - a.revision);
    const replaced = new UnionOfPasts(this.ancestry);
    const values: T[] = [];
    for (const { revision, value } of candidates) {
      if (replaced.includes(revision)) continue;
      values.push(value);
      const seen = this.ancestry.pastOf([revision]);
      if (seen === undefined) break;
      replaced.add(seen);
    }
    return values;
  }

  /** Whether a past holds a write of this value, replaced or not. */
  everHeld(value: T, past: Past): boolean {
    return this.writes.some(
      (write) => write.value === value && this.ancestry.includes(past, write.revision),
    );
  }

  /** The newest run first. What a past holds of a run is always a prefix of it. */
  private lastOfEachRun(past: Past): Write<T>[] {
    const { ancestry, writes } = this;
    const found: Write<T>[] = [];
    for (let end = writes.length; end > 0;) {
      const start = present(writes[end - 1]).runStart;
      const count = firstIndexWhere(
        end - start,
        (offset) => !ancestry.includes(past, present(writes[start + offset]).revision),
      );
      if (count > 0) found.push(present(writes[start + count - 1]));
      end = start;
    }
    return found;
  }
}

/**
 * Asking each of many pasts would be quadratic, and joining two costs all that they differ by. So
 * a few are kept apart, and a full tier is joined into one past of the next.
 */
class UnionOfPasts {
  private readonly tiers: VersionVector[][] = [];

  constructor(private readonly ancestry: Ancestry) {}

  includes(revision: number): boolean {
    return this.tiers.some((tier) => tier.some((past) => this.ancestry.includes(past, revision)));
  }

  add(past: VersionVector, level = 0): void {
    const tier = (this.tiers[level] ??= []);
    if (tier.push(past) < PASTS_PER_TIER) return;
    const joined = tier.splice(0).reduce((union, next) => union.join(next));
    this.add(joined, level + 1);
  }
}

/** A register for each id that was ever written to. */
export class Registers<T> {
  private readonly byId = new Map<number, Register<T>>();

  constructor(private readonly ancestry: Ancestry) {}

  ids(): Iterable<number> {
    return this.byId.keys();
  }

  write(id: number, revision: number, value: T): void {
    const register = this.byId.get(id);
    if (register === undefined) this.byId.set(id, new Register(this.ancestry, revision, value));
    else register.write(revision, value);
  }

  latest(id: number, past: Past): T[] {
    return this.byId.get(id)?.latest(past) ?? [];
  }

  everHeld(id: number, value: T, past: Past): boolean {
    return this.byId.get(id)?.everHeld(value, past) ?? false;
  }
}
