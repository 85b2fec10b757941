const SLOT_BITS = 4;
const SLOT_MASK = (1 << SLOT_BITS) - 1;

/** A position at height 0, otherwise up to 16 tries one lower. `undefined` is all zeros. */
type Trie = number | readonly Trie[] | undefined;

type DifferenceVisitor = (branch: number, here: number, there: number) => void;

/**
 * How far one has seen along each branch of a history; 0 means not at all.
 *
 * It is an immutable trie that shares what it can with the vectors it came from, so `join` and
 * `differences` cost what two vectors differ by, however many branches there have ever been.
 */
export class VersionVector {
  static readonly EMPTY = new VersionVector(undefined, 1);

  private constructor(
    private readonly root: Trie,
    private readonly height: number,
  ) {}

  get(branch: number): number {
    if (this.height * SLOT_BITS < 32 && branch >>> (this.height * SLOT_BITS) > 0) return 0;
    let trie = this.root;
    for (let height = this.height; typeof trie === 'object'; height--) {
      trie = trie[slotOf(branch, height)];
    }
    return trie ?? 0;
  }

  with(branch: number, position: number): VersionVector {
    let height = this.height;
    while (branch >= 2 ** (height * SLOT_BITS)) height++;
    return new VersionVector(assign(this.rootAt(height), height, branch, position), height);
  }

  /** What either vector has seen. Where the two are equal, the result shares this one's parts. */
  join(other: VersionVector): VersionVector {
    const height = Math.max(this.height, other.height);
    return new VersionVector(join(this.rootAt(height), other.rootAt(height)), height);
  }

  /** What both vectors have seen. */
  meet(other: VersionVector): VersionVector {
    const height = Math.max(this.height, other.height);
    return new VersionVector(meet(this.rootAt(height), other.rootAt(height)), height);
  }

  /** Visits, in ascending order, the branches on which the two vectors differ. */
  differences(other: VersionVector, visit: DifferenceVisitor): void {
    const height = Math.max(this.height, other.height);
    differences(this.rootAt(height), other.rootAt(height), 0, visit);
  }

  private rootAt(height: number): Trie {
    let root = this.root;
    for (let at = this.height; at < height && root !== undefined; at++) root = [root];
    return root;
  }
}

function slotOf(branch: number, height: number): number {
  return (branch >>> ((height - 1) * SLOT_BITS)) & SLOT_MASK;
}

function slotsOf(trie: Trie): readonly Trie[] {
  return typeof trie === 'object' ? trie : [];
}

function positionOf(trie: Trie): number {
  return typeof trie === 'number' ? trie : 0;
}

function assign(trie: Trie, height: number, branch: number, position: number): Trie {
  if (height === 0) return position;
  const slots = slotsOf(trie).slice();
  const slot = slotOf(branch, height);
  slots[slot] = assign(slots[slot], height - 1, branch, position);
  return slots;
}

function join(a: Trie, b: Trie): Trie {
  if (a === b || b === undefined) return a;
  if (a === undefined) return b;
  if (typeof a === 'number' || typeof b === 'number') return Math.max(positionOf(a), positionOf(b));

  const slots: Trie[] = [];
  let equalsA = true;
  let equalsB = true;
  for (let slot = 0; slot < Math.max(a.length, b.length); slot++) {
    const joined = join(a[slot], b[slot]);
    equalsA &&= joined === a[slot];
    equalsB &&= joined === b[slot];
    slots.push(joined);
  }
  if (equalsA) return a;
  return equalsB ? b : slots;
}

function meet(a: Trie, b: Trie): Trie {
  if (a === b) return a;
  if (a === undefined || b === undefined) return undefined;
  if (typeof a === 'number' || typeof b === 'number') return Math.min(positionOf(a), positionOf(b));
  return Array.from(a, (trie, slot) => meet(trie, b[slot]));
}

function differences(a: Trie, b: Trie, path: number, visit: DifferenceVisitor): void {
  if (a === b) return;
  if (typeof a !== 'object' && typeof b !== 'object') {
    if (positionOf(a) !== positionOf(b)) visit(path, positionOf(a), positionOf(b));
    return;
  }
  const here = slotsOf(a);
  const there = slotsOf(b);
  for (let slot = 0; slot < Math.max(here.length, there.length); slot++) {
    differences(here[slot], there[slot], (path << SLOT_BITS) + slot, visit);
  }
}
