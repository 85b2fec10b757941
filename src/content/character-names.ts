import type { ChangeName, History, Past } from '../reconciliation/history.js';
import type { CharacterName, NamedRun } from './assertions.js';
import type { Effects } from './effects.js';
import { pushSpan, type Span } from './weave/stretches.js';

/**
 * Translates between the weave's numbers for characters, which are this node's own, and the names
 * that a change gives them. A name depends only on the past of the change that uses it.
 */
export class CharacterNames {
  constructor(
    private readonly history: History,
    private readonly effects: Effects,
    private readonly past: Past,
  ) {}

  nameOf(character: number): CharacterName {
    const revision = this.effects.revisionThatInserted(character);
    const { writer, counter, twin } = this.history.nameOf(revision, this.past);
    return { writer, counter, twin, offset: character - this.effects.inserted(revision).start };
  }

  nameOfRevision(revision: number): ChangeName {
    return this.history.nameOf(revision, this.past);
  }

  revisionNamed(name: ChangeName): number | undefined {
    return this.history.resolve(name, this.past);
  }

  /** The fewest runs that cover these spans in order, however this node has them cut. */
  runsOf(spans: readonly Span[]): NamedRun[] {
    const runs: { first: CharacterName; length: number }[] = [];
    let expected: CharacterName | undefined;
    for (const span of spans) {
      const end = span.start + span.length;
      for (let at = span.start; at < end;) {
        const name = this.nameOf(at);
        const inserted = this.effects.inserted(this.effects.revisionThatInserted(at));
        const length = Math.min(end - at, inserted.length - name.offset);
        const open = expected !== undefined && isSame(name, expected) ? runs.at(-1) : undefined;
        if (open === undefined) runs.push({ first: name, length });
        else open.length += length;

        const offset = name.offset + length;
        expected = offset < inserted.length ? { ...name, offset } : firstOfNextChange(name);
        at += length;
      }
    }
    return runs;
  }

  /** The character with this name, and the rest of what its change inserted. */
  resolve(name: CharacterName): Span | undefined {
    const revision = this.history.resolve(name, this.past);
    if (revision === undefined) return undefined;
    const { start, length } = this.effects.inserted(revision);
    if (name.offset >= length) return undefined;
    return { start: start + name.offset, length: length - name.offset };
  }

  /** Adds the characters of a run to `spans`. False if it names one that is unknown. */
  resolveRun({ first, length }: NamedRun, spans: Span[]): boolean {
    let name = first;
    for (let left = length; left > 0; name = firstOfNextChange(name)) {
      const span = this.resolve(name);
      if (span === undefined) return false;
      pushSpan(spans, span.start, Math.min(span.length, left));
      left -= span.length;
    }
    return true;
  }
}

function firstOfNextChange({ writer, counter }: CharacterName): CharacterName {
  return { writer, counter: counter + 1, twin: 0, offset: 0 };
}

function isSame(a: CharacterName, b: CharacterName): boolean {
  return (
    a.writer === b.writer && a.counter === b.counter && a.twin === b.twin && a.offset === b.offset
  );
}
