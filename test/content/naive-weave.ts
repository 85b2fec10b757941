/**
 * Fugue as its paper states it, with replacements put next to what they replace: one object a
 * character, and a walk of the whole tree for every question. It shares no code with the weave, and
 * takes edits as offsets, never as assertions.
 */
export class NaiveWeave {
  private readonly root = { left: [], right: [] };
  private readonly pasts = new Map<string, Set<string>>();

  pastOf(hashes) {
    return new Set(hashes.flatMap((hash) => [...this.pasts.get(hash)]));
  }

  text(past) {
    return visible(this.walk(this.root, past), past)
      .map((character) => character.value)
      .join('');
  }

  add({ hash, writer, counter, parents }, splices) {
    const past = this.pastOf(parents.map((parent) => parent.hash));
    const all = this.walk(this.root, past);
    const shown = visible(all, past);
    let offset = 0;
    for (const { start, deleted, inserted } of splices) {
      for (const character of shown.slice(start, start + deleted)) character.deletedBy.push(hash);
      const before =
        (deleted > 0 ? all[all.indexOf(shown[start]) - 1] : shown[start - 1]) ?? this.root;
      const next = all[all.indexOf(before) + 1];
      let replaces = next !== undefined && (deleted > 0 || next !== shown[start]);
      const hasRight = before.right.some((child) => past.has(child.hash));
      let siblings = hasRight ? next.left : before.right;
      for (const value of inserted) {
        const id = { hash, writer, counter, offset: offset++ };
        const character = { ...id, value, replaces, deletedBy: [], left: [], right: [] };
        siblings.push(character);
        siblings.sort(byIdentity);
        siblings = character.right;
        replaces = false;
      }
    }
    this.pasts.set(hash, past.add(hash));
  }

  private walk(root, past) {
    const order = [];
    const stack = [[root, false]];
    while (stack.length > 0) {
      const [node, isExpanded] = stack.pop();
      if (isExpanded) {
        order.push(node);
        continue;
      }
      const within = (children) => children.filter((child) => past.has(child.hash)).reverse();
      for (const child of within(node.right)) stack.push([child, false]);
      stack.push([node, true]);
      for (const child of within(node.left)) stack.push([child, false]);
    }
    return order;
  }
}

function visible(characters, past) {
  return characters.filter((at) => at.deletedBy?.every((hash) => !past.has(hash)));
}

function byIdentity(a, b) {
  const byHash = a.hash === b.hash ? 0 : a.hash < b.hash ? -1 : 1;
  return (
    a.replaces - b.replaces ||
    a.writer - b.writer ||
    a.counter - b.counter ||
    byHash ||
    a.offset - b.offset
  );
}
