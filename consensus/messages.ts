// What replicas say to each other, as JSON.
import { z } from 'zod';
import { FaultError } from './effects.js';
import {
  DECISIONS_PER_PAGE_MAX,
  ID_LENGTH_MAX,
  REQUEST_LENGTH_MAX,
  REQUESTS_PER_BATCH_MAX,
  SIGNATURE_LENGTH_MAX,
  VOTERS_MAX,
} from './limits.js';

/** What a slot decides. */
export interface Batch {
  /** The digest of the last slot's batch. */
  readonly previous: string;
  /** The view in which it was first proposed. */
  readonly view: number;
  readonly requests: readonly string[];
  /** The digest of the state that it leads to, which makes each decision a signed checkpoint. */
  readonly state: string;
  /** The voters of the next slot, if they differ. */
  readonly voters: readonly string[] | null;
}

export interface Signed {
  readonly voter: string;
  readonly signature: string;
}

/** A quorum's votes of one kind, for one batch, in one view. */
export interface Certificate {
  readonly view: number;
  readonly votes: readonly Signed[];
}

export interface Decision {
  readonly slot: number;
  readonly batch: Batch;
  /** Of commits. */
  readonly certificate: Certificate;
}

/** Unlike `z.array`, it refuses an overlong list unread, and any other at its first bad item. */
function listOf<Item>(item: z.ZodType<Item>, lengthMax = Infinity): z.ZodType<readonly Item[]> {
  const fits = (list: unknown): boolean => Array.isArray(list) && list.length <= lengthMax;
  return z.custom<unknown[]>(fits).transform((given, context) => {
    const items: Item[] = [];
    for (const each of given) {
      const parsed = item.safeParse(each);
      if (!parsed.success) {
        context.addIssue(`item ${items.length} is malformed`);
        return z.NEVER;
      }
      items.push(parsed.data);
    }
    return items;
  });
}

const count = z.int().min(0);
const id = z.string().max(ID_LENGTH_MAX);
const digest = z.string().regex(/^[0-9a-f]{64}$/);
const signed = z.object({ voter: id, signature: z.string().max(SIGNATURE_LENGTH_MAX) });
const requests = listOf(z.string().refine(fitsInBatch), REQUESTS_PER_BATCH_MAX);
const batch: z.ZodType<Batch> = z.object({
  previous: digest,
  view: count,
  requests,
  state: digest,
  voters: listOf(id, VOTERS_MAX).nullable(),
});
const certificate = z.object({ view: count, votes: listOf(signed, VOTERS_MAX) });
const decision = z.object({ slot: count, batch, certificate });

const cast = signed.extend({ slot: count, view: count });
const vote = cast.extend({ type: z.enum(['prepare', 'commit']), digest });
const prepared = z.object({ batch, certificate });
const viewChange = cast.extend({ type: z.literal('view-change'), prepared: prepared.nullable() });
/** A view change without its proof: the view in which its voter last prepared. */
const claim = signed.extend({ preparedView: count.nullable() });
const newView = z.object({
  claims: listOf(claim, VOTERS_MAX),
  /** Of prepares, for the proposed batch, if any voter claims to have prepared. */
  certificate: certificate.nullable(),
});
/** Its signature is the primary's prepare. After a view change it is the paper's NEW-VIEW too. */
const prePrepare = cast.extend({
  type: z.literal('pre-prepare'),
  batch,
  newView: newView.nullable(),
});
/** The asker's last decided slot, its epoch, and whether it would take a checkpoint. */
const fetch = z.object({
  type: z.literal('fetch'),
  slot: count,
  epoch: count,
  prunes: z.boolean(),
});
const checkpoint = z.object({
  type: z.literal('checkpoint'),
  /** The epoch that the asker was in. */
  epoch: count,
  /** The decisions that changed the voters, from that epoch up to the checkpoint's. */
  handovers: listOf(decision),
  decision,
  state: z.string(),
});

const message = z.discriminatedUnion('type', [
  prePrepare,
  vote,
  viewChange,
  z.object({ type: z.literal('requests'), requests }),
  /** The sender's last decided slot, and whether it wants the receiver's. */
  z.object({ type: z.literal('status'), slot: count, asks: z.boolean() }),
  fetch,
  z.object({ type: z.literal('decisions'), decisions: listOf(decision, DECISIONS_PER_PAGE_MAX) }),
  checkpoint,
]);

export type Vote = z.output<typeof vote>;
export type Prepared = z.output<typeof prepared>;
export type ViewChange = z.output<typeof viewChange>;
export type NewView = z.output<typeof newView>;
export type PrePrepare = z.output<typeof prePrepare>;
export type Checkpoint = z.output<typeof checkpoint>;
export type Fetch = z.output<typeof fetch>;
export type Message = z.output<typeof message>;
/** What a voter signs in a slot. */
export type SlotMessage = PrePrepare | Vote | ViewChange;

export function fitsInBatch(request: string): boolean {
  return JSON.stringify(request).length <= REQUEST_LENGTH_MAX;
}

export function readMessage(text: string, lengthMax: number): Message {
  if (text.length > lengthMax) throw new FaultError('malformed', 'a message is over the limit');
  return read(message, text, 'a message');
}

export function readDecision(text: string): Decision {
  return read(decision, text, 'a decision');
}

function read<T>(schema: z.ZodType<T>, text: string, what: string): T {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new FaultError('malformed', `${what} cannot be read`);
  }
}
