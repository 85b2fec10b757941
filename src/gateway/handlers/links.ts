import type { z } from 'zod';
import type { AskedEnd, Ends, Links, ReadEnd, ReadLink } from '../../node/links.js';
import { present } from '../../runtime/invariant.js';
import { ProtocolError } from '../protocol/errors.js';
import type { link, refOut } from '../protocol/hypertext-shapes.js';
import type { PayloadOf } from '../protocol/operations.js';
import type { RefIn } from '../protocol/table/links.js';
import type { Caller, HandlersFor } from './handlers.js';
import { viewerOf } from './permissions.js';
import { pageOf, truncation, VOID } from './results.js';

type RefOut = z.output<typeof refOut>;

export const linkHandlers: HandlersFor<'link_'> = {
  link_create({ node, session }, { origin, destination, request_key, ...refs }) {
    const key = request_key ?? undefined;
    const id = node.hypertext.links.create(
      session.id,
      { origin, destination },
      askedEnds(refs),
      key,
    );
    return { type: 'id', value: id };
  },

  link_get: (caller, { link_id }) => ({
    type: 'link_info',
    value: linkOut(linksFor(caller, link_id).read(link_id)),
  }),

  link_update(caller, { link_id, ...refs }) {
    linksFor(caller, link_id).update(caller.session.id, link_id, askedEnds(refs));
    return VOID;
  },

  link_delete(caller, { link_id }) {
    linksFor(caller, link_id).delete(caller.session.id, link_id);
    return VOID;
  },

  async link_list_for_work(caller, { work_id, ...page }) {
    const found = await caller.node.hypertext.links.ofWork(
      work_id,
      pageOf(page),
      viewerOf(caller).mayRead,
    );
    return { type: 'link_list', value: found.items.map(linkOut), ...truncation(found) };
  },
};

/** For a session that may know of this link. */
function linksFor(caller: Caller, id: number): Links {
  const { links } = caller.node.hypertext;
  if (links.isShown(id, viewerOf(caller).mayRead)) return links;
  throw new ProtocolError('not_authorized', 'this session may not read that');
}

function askedEnds(refs: Omit<PayloadOf<'link_update'>, 'link_id'>): Partial<Ends<AskedEnd>> {
  const [origin, destination] = [refs.origin_ref, refs.destination_ref ?? refs.dest_ref];
  return {
    origin: origin ? askedEnd(origin) : undefined,
    destination: destination ? askedEnd(destination) : undefined,
  };
}

function askedEnd(ref: RefIn): AskedEnd {
  const [start, end] = [ref.start ?? undefined, ref.end ?? undefined];
  if ((start === undefined) !== (end === undefined)) {
    throw new ProtocolError('invalid_argument', 'a range needs both start and end');
  }
  return {
    kind: ref.kind ?? 'single',
    workContext: ref.work_context ?? null,
    originalContext: ref.original_context ?? null,
    path: ref.path_context?.map(({ type, text, label_id }) => {
      return { type, text: text ?? undefined, label_id: label_id ?? undefined };
    }),
    excerpt: ref.excerpt ?? undefined,
    range: start === undefined || end === undefined ? undefined : { start, end },
    version: ref.version ?? undefined,
  };
}

function linkOut({ id, works, ends }: ReadLink): z.output<typeof link> {
  const refs = { origin_ref: refsOut(ends.origin), destination_ref: refsOut(ends.destination) };
  return { link_id: id, ...works, ...refs };
}

function refsOut(ends: readonly ReadEnd[]): RefOut {
  const [shown, ...alternatives] = ends.map(oneRefOut);
  return { ...present(shown), ...(alternatives.length > 0 && { alternatives }) };
}

function oneRefOut({
  kind,
  workContext,
  originalContext,
  path,
  excerpt,
  passage,
}: ReadEnd): RefOut {
  const contexts = { work_context: workContext, original_context: originalContext };
  const ref = { kind, ...contexts, path_context: path, excerpt };
  if (passage === undefined) return ref;
  const { now, revision, version, original } = passage;
  const then = { revision, version, original_start: original.start, original_end: original.end };
  return { ...ref, start: now.start, end: now.end, deleted: now.start === now.end, ...then };
}
