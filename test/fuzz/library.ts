// What honest clients write and read. Each change that they make becomes a sample.
import { expect } from 'vitest';
import { opsOf } from '../support/edits.js';
import { Person } from '../support/person.js';

const TEXT = 'We meet on Monday in room 4. 😀 This passage is long enough to be found as shared.';
export const [OWNER, OTHER] = ['owner', 'other'];
const ELEMENTS = [
  { Text: { text: 'a' } },
  { Data: { bytes: [0, 255] } },
  { Label: { label_id: 7, inner: { Work: { work_id: 5 } } } },
  { Blob: { content_hash: 5, mime_type: 'image/png', byte_size: 9, width: 2, height: null } },
];

/** Makes a change of every kind, with every kind of assertion. */
export async function writeLibrary(client) {
  const call = (op, payload) => client.call(op, payload);
  const [work_id, other] = [await client.create(TEXT), await client.create(`Also: ${TEXT}`)];
  const base_version = await call('work_version', { work_id });
  const merge = (patch, version) =>
    call('work_merge_delta', { work_id, base_version: version, ops: opsOf(patch) });
  for (const day of ['Tuesday', 'Friday']) await merge([11, 6, day], base_version);
  await merge([12, 0, 'x'], await call('work_version', { work_id }));
  await resolveFirst(client, work_id);
  await call('work_grab', { work_id });
  await call('work_restore', { work_id, number: 0 });
  await call('work_transclude', { work_id, position: 3, source_work_id: other, start: 6, end: 70 });
  for (const op of ['work_release', 'work_archive', 'work_unarchive']) await call(op, { work_id });

  const edition = { entries: ELEMENTS.map((element, at) => [2 * at, element]) };
  await call('work_create', { edition });
  await call('edition_store', { edition });

  const ends = { origin: work_id, destination: other, origin_ref: { start: 2, end: 9 } };
  const link_id = await call('link_create', ends);
  await call('link_update', { link_id, destination_ref: { start: 1, end: 30 } });
  await call('link_delete', { link_id });
  for (const op of ['work_endorse', 'work_retract']) {
    await call(op, { work_id, endorsements: [[1000, 1]] });
  }

  const document_id = await call('document_create', {
    assertions: [
      ...[1, 2].map((node_id) => ({ CreateNode: { node_id, kind: 'paragraph' } })),
      { CreateSpan: { span_id: 2 } },
      { AttachChild: { parent_id: 1, child_id: 2, ordinal: 0 } },
      { AttachSpanToNode: { node_id: 1, span_id: 2, ordinal: 0 } },
    ],
  });
  const assertions = [{ SetSpanText: { span_id: 2, text: 'é' } }, { DeleteNode: { node_id: 2 } }];
  await call('document_add', { document_id, assertions });
  await call('blob_upload', { data: 'AAAA', mime_type: 'text/plain' });
  await writeRights(client);
}

/** The owner keeps her rights whatever a liar makes of her changes, so they stay valid samples. */
async function writeRights(client) {
  const [owner, other] = [
    await new Person(OWNER).enrol(client),
    await new Person(OTHER).enrol(client),
  ];
  await owner.signIn(client);
  const club_id = await client.call('club_create_named', { name: 'group', description: 'empty' });
  for (const op of ['club_add_member', 'club_remove_member'])
    await client.call(op, { club_id, member_id: other.id });
  await client.call('club_add_member', { club_id, member_id: club_id });
  const work_id = await client.call('work_create', { edition: { text: TEXT }, edit_club: club_id });
  await client.call('work_set_edit_club', { work_id, club_id: 1000 });
  await client.call('session_login_public');
}

/** A read may be refused, but never for a fault of the node's. */
export async function readLibrary(client) {
  for (const { work_id } of await client.call('work_list')) {
    for (const op of [
      ...['work_get_edition', 'work_conflicts', 'work_attribution', 'work_history'],
      ...['work_find_refs', 'range_transcluders', 'edition_retrieve', 'edition_cost'],
      ...['link_list_for_work', 'work_endorsements', 'work_edit_club', 'work_read_club'],
    ]) {
      await expectServed(client, op, { work_id });
    }
    await expectServed(client, 'transclusion_depth', { work_id, position: 4 });
  }
  for (const [, club_id] of await client.call('club_names')) {
    for (const op of ['club_members', 'club_owner', 'club_description', 'session_challenge'])
      await expectServed(client, op, { club_id });
  }
  for (const { document_id } of await client.call('document_list')) {
    await expectServed(client, 'document_materialize', { document_id, root_id: 1 });
  }
}

/** Honest clients can go on from whatever a liar has left. */
export async function editLibrary(client) {
  for (const { work_id } of await client.call('work_list')) {
    if (!(await client.call('work_can_revise', { work_id }))) continue;
    await resolveFirst(client, work_id);
    await client.revise(work_id, TEXT);
    expect(await client.text(work_id)).toBe(TEXT);
  }
}

async function resolveFirst(client, work_id) {
  const [conflict] = await client.call('work_conflicts', { work_id });
  if (conflict === undefined) return;
  await client.call('work_resolve', { work_id, conflict_id: conflict.conflict_id, text: 'Sunday' });
}

async function expectServed(client, op, payload) {
  expect(await client.refusal(op, payload), op).not.toBe('internal');
}
