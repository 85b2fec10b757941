import { z } from 'zod';
import type { Hash } from '../ledger/hash.js';
import type { Dot } from '../reconciliation/dot-index.js';
import { History } from '../reconciliation/history.js';
import { Register } from '../reconciliation/register.js';
import { present } from '../runtime/invariant.js';
import { listOf } from '../runtime/lists.js';
import { CREATES } from './creations.js';
import { changeRef, decodeJsonBody, encodeJsonBody, hash, natural, text } from './json-body.js';

const UPDATES = CREATES.link + 1;
const DELETES = CREATES.link + 2;
const ESTIMATED_BYTES_PER_BODY_BYTE = 4;

const character = changeRef.extend({ offset: natural });

/** A range of one version of a work, with the names of its first and last characters. */
export const pin = z.object({
  heads: listOf(changeRef)
    .refine((heads) => heads.length > 0)
    .readonly(),
  start: natural,
  end: natural,
  first: character,
  last: character,
});

const pathStep = z.object({
  type: z.enum(['text', 'label', 'other']),
  text: text.optional(),
  label_id: natural.optional(),
});

const end = z.object({
  kind: z.enum(['single', 'multi']),
  workContext: natural.nullable(),
  originalContext: natural.nullable(),
  path: listOf(pathStep).optional(),
  excerpt: text.optional(),
  pin: pin.optional(),
});

const update = z.object({ origin: end.optional(), destination: end.optional() });
const creation = z.object({
  works: z.object({ origin: hash, destination: hash }),
  origin: end,
  destination: end,
});

export type Pin = z.output<typeof pin>;
export type LinkEnd = z.output<typeof end>;
export type LinkUpdate = z.output<typeof update>;
export type LinkCreation = z.output<typeof creation>;
export type EndName = keyof LinkUpdate;

export const END_NAMES = ['origin', 'destination'] as const;

export const linkBodies = {
  create: (fields: LinkCreation): Uint8Array => encodeJsonBody(CREATES.link, fields),
  update: (ends: LinkUpdate): Uint8Array => encodeJsonBody(UPDATES, ends),
  delete: (): Uint8Array => Uint8Array.of(DELETES),
};

interface Written {
  readonly revision: number;
  readonly end: LinkEnd;
}

/**
 * A link between two works. Its changes are judged by their shape alone, so that no subject's
 * validity rests on another's; what an end names is looked up when it is read.
 */
export class Link {
  readonly history: History;
  private subjects: Record<EndName, Hash> | undefined;
  private readonly ends = new Map<EndName, Register<Written>>();
  private readonly deletions = new Set<number>();
  private bodyBytes = 0;

  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
  }

  get estimatedBytes(): number {
    return this.bodyBytes * ESTIMATED_BYTES_PER_BODY_BYTE;
  }

  get works(): Readonly<Record<EndName, Hash>> {
    return present(this.subjects);
  }

  /** An update that the deletion had not seen keeps the link. */
  get isDeleted(): boolean {
    return this.history.heads().every((head) => this.deletions.has(head));
  }

  /** What the latest changes made of an end, in an order that is the same on every node. */
  alternatives(name: EndName): LinkEnd[] {
    const latest = present(this.ends.get(name)).latest(undefined);
    latest.sort((a, b) => this.history.compare(a.revision, b.revision));
    return [...new Map(latest.map(({ end }) => [JSON.stringify(end), end])).values()];
  }

  /** Gives what applies a change, unless it is invalid. */
  prepare(dot: Dot, body: Uint8Array, parents: readonly number[]): (() => void) | undefined {
    const creates = this.history.length === 0;
    if (creates !== (parents.length === 0)) return undefined;
    const created = creates ? decodeJsonBody(body, CREATES.link, creation) : undefined;
    const deletes = !creates && body.length === 1 && body[0] === DELETES;
    const ends = creates ? created : decodeJsonBody(body, UPDATES, update);
    if (ends === undefined && !deletes) return undefined;

    return () => {
      const revision = this.history.length;
      this.history.add(dot, parents);
      this.bodyBytes += body.length;
      this.subjects ??= created?.works;
      if (deletes) this.deletions.add(revision);
      for (const name of END_NAMES) this.setEnd(name, revision, ends?.[name]);
    };
  }

  private setEnd(name: EndName, revision: number, end: LinkEnd | undefined): void {
    if (end === undefined) return;
    const register = this.ends.get(name);
    if (register !== undefined) register.write(revision, { revision, end });
    else this.ends.set(name, new Register(this.history, revision, { revision, end }));
  }
}
