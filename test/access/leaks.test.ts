// Walks the whole table of operations at one node, in search of a private work made at another.
import { describe, expect, it } from 'vitest';
import { PERMISSIONS, SUBJECT_FIELDS } from '../../src/gateway/protocol/operation.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { community, groupOf, operatorAt, prepend, publicAt, signedIn } from './desk.js';
import { fieldsOf, operationsInOrder, payloadsOf } from './walk.js';

const SHARED = 'This passage stands in both the private work and the public one. ';
/** Every private text has it. Three bytes make four digits of base64, so it shows there too. */
const CANARY = 'CANARY';
const base64 = (text) => Buffer.from(text).toString('base64');
const PLACEHOLDER = { PlaceHolder: { id: 77 } };
/** What these say is about the node as a whole, or is new each time. */
const COUNTING = ['blob_stats', 'federation_info', 'club_names', 'label_create'];

async function publicWorld() {
  const world = await community(['a', 'b'], ['owner', 'stranger', 'reader', 'editor']);
  const [owner, stranger, reader, editor] = world.people;
  const [a, b] = world.members;
  const home = await signedIn(owner, a);
  const anyone = await publicAt(a);
  const open = await anyone.create(`${SHARED}And the rest is public.`);
  const edition = await anyone.call('edition_store', { edition: { text: SHARED } });
  const operator = await operatorAt(b);
  const recorder = await operator.call('admin_recorder_create', { kind: 'works', work_id: open });
  const editors = await groupOf(home, editor.id);
  const readers = await groupOf(home, await groupOf(home, reader.id));
  await world.cluster.run();
  const roles = {
    'an anonymous user': () => publicAt(b),
    'a stranger': () => signedIn(stranger, b),
    'the operator': () => operatorAt(b),
    'a reader': () => signedIn(reader, b),
    'an editor': () => signedIn(editor, b),
  };
  const recorder_id = recorder.recorder_id;
  return { ...world, a, b, owner, home, open, edition, recorder_id, editors, readers, roles };
}

/** A work with a past, a conflict, links, a blob and an endorsement; its twin; and a document. */
async function addSecrets({ cluster, scatter, gather, b, owner, home, open, editors, readers }) {
  const clubs = { read_club: readers, edit_club: editors };
  const text = `${CANARY} title\n${SHARED}${CANARY}old`;
  const work_id = await home.call('work_create', { edition: { text }, ...clubs });
  const twin = await home.call('work_create', { edition: { text: SHARED }, ...clubs });
  const entries = [
    [0, PLACEHOLDER],
    [1, { Work: { work_id: open } }],
  ];
  const sparse = await home.call('work_create', { edition: { entries }, ...clubs });
  await home.call('work_endorse', { work_id: twin, endorsements: [[owner.id, 424_242]] });
  const data = base64(`${CANARY}blob`);
  const blob = await home.call('blob_upload', { data, mime_type: 'text/plain', work_id });
  const base_hash = blob.full_hash;
  const recipe = { base_hash, ops: ['Grayscale'], mime_type: 'image/png', work_id };
  const overlay = await home.call('overlay_apply', recipe);
  const ref = { start: 0, end: CANARY.length };
  const links = [
    await home.call('link_create', { origin: work_id, destination: open, origin_ref: ref }),
    await home.call('link_create', { origin: open, destination: work_id, destination_ref: ref }),
  ];
  const assertions = [{ CreateSpan: { span_id: 1 } }, { CreateNode: { node_id: 1, kind: CANARY } }];
  const document = await home.call('document_create');
  await home.call('work_set_read_club', { work_id: document, club_id: readers });
  assertions.push({ SetSpanText: { span_id: 1, text: CANARY } });
  await home.call('document_add', { document_id: document, assertions });
  await cluster.run();

  const away = await signedIn(owner, b);
  scatter();
  await home.revise(work_id, text.replace('old', 'here'));
  await away.revise(work_id, text.replace('old', 'there'));
  await gather();
  const [conflict] = await home.call('work_conflicts', { work_id });
  const versions = (await home.call('work_history', { work_id })).map(({ version }) => version);
  const hashes = [blob.content_hash, overlay.content_hash];
  const ids = [work_id, twin, sparse, document, ...links];
  const traces = [CANARY, base64(CANARY), '424242', ...ids, ...versions, ...hashes].map(String);
  return { work_id, document, links, conflict, versions, hashes, traces };
}

function samplesOf({ open, edition, recorder_id, readers, owner, b }, secrets, version) {
  const works = [open, secrets?.work_id ?? open];
  const subjects = Object.fromEntries(SUBJECT_FIELDS.map((field) => [field, works]));
  const versions = [version, secrets?.versions[0] ?? version];
  const hashes = secrets?.hashes ?? ['0'];
  const inert = { number: [0], position: [0], start: [0], end: [9], label_id: [1], root_id: [1] };
  const changes = { edition: ['empty'], new_edition: ['empty'], description: ['empty'], ops: [[]] };
  return {
    ...{ ...subjects, ...inert, ...changes, span_id: [1], base_revision: [0, 99] },
    ...{ document_id: [secrets?.document ?? 1], link_id: secrets?.links ?? [1] },
    ...{ be_id: [...works, edition], content_be_id: [...works, edition], edition_id: [edition] },
    ...{ version: versions, base_version: versions, source_version: versions },
    ...{ content_hash: hashes, base_hash: hashes, overlay_hash: hashes },
    ...{ club_id: [readers], member_id: [owner.id], owner: [owner.id, 1000] },
    ...{ name: ['owner'], club_name: ['owner'], credential: ['Boo'], accept: [true] },
    ...{ text: [SHARED, 'ANAR', 'title'], element: [PLACEHOLDER], archived: [true] },
    ...{ conflict_id: [secrets?.conflict.conflict_id ?? 1], endorsements: [[[1000, 1]]] },
    ...{ data: [base64('public')], mime_type: ['image/png'], assertions: [[]] },
    ...{ kind: ['works', 'transcluders'], recorder_id: [recorder_id], server_id: [b.id] },
    ...{ transactions: [[]], motion: [{ type: 'expel-guests' }], proposal_id: ['00000000'] },
  };
}

/** Each operation has a session of its own, since some end theirs. */
async function walk({ cluster }, connect, samples, operations = operationsInOrder()) {
  const exchanges = [];
  for (const op of operations) {
    for (const payload of payloadsOf(op, samples)) {
      const desk = await connect();
      const answering = desk.exchange({ v: 2, type: 'request', id: 1, op, payload });
      // A decision takes virtual time.
      const answer = await (OPERATIONS[op].permission === 'admin'
        ? cluster.finish(answering)
        : answering);
      expect(answer.code, `${op}: ${answer.message}`).not.toBe('protocol_error');
      exchanges.push({ op, payload, answer });
      await desk.close();
    }
  }
  return exchanges;
}

/** The operations whose answers hold a trace that their requests did not. */
function revealing(exchanges, { traces }) {
  const reveals = ({ payload, answer }) => {
    const [asked, told] = [JSON.stringify(payload), JSON.stringify(answer)];
    return traces.some((trace) => told.includes(trace) && !asked.includes(trace));
  };
  return [...new Set(exchanges.filter(reveals).map(({ op }) => op))];
}

async function stateOf({ cluster, home }, { work_id, document, links }) {
  await cluster.run();
  const reads = ['work_version', 'work_read_club', 'work_edit_club', 'work_is_grabbed'];
  const state = [await home.call('document_version', { document_id: document })];
  for (const op of reads) state.push(await home.call(op, { work_id }));
  for (const link_id of links) state.push(await home.call('link_get', { link_id }));
  return state;
}

describe.each(['an anonymous user', 'a stranger', 'the operator'])('%s', (role) => {
  it('learns nothing of a private work from any operation, and changes nothing', async () => {
    const world = await publicWorld();
    const secrets = await addSecrets(world);
    const before = await stateOf(world, secrets);
    const version = await world.home.call('work_version', { work_id: world.open });
    const exchanges = await walk(world, world.roles[role], samplesOf(world, secrets, version));
    expect(revealing(exchanges, secrets)).toEqual([]);
    const isAboutIt = ({ op, payload }) => payload.work_id === secrets.work_id && !/_can_/.test(op);
    const codes = new Set(exchanges.filter(isAboutIt).map(({ answer }) => answer.code));
    expect([...codes].filter((code) => code !== 'admin_required')).toEqual(['not_authorized']);
    expect(await stateOf(world, secrets)).toEqual(before);
    expect(world.b.logs.filter(({ level }) => level === 'error')).toEqual([]);
  });

  it('reads of the public works just what was there before the private one', async () => {
    const world = await publicWorld();
    const version = await world.home.call('work_version', { work_id: world.open });
    const isRead = (op) =>
      OPERATIONS[op].permission === 'read' || /recorder_(get|list|res)/.test(op);
    const reads = Object.keys(OPERATIONS).filter((op) => isRead(op) && !COUNTING.includes(op));
    const read = () => walk(world, world.roles[role], samplesOf(world, undefined, version), reads);
    const before = await read();
    await addSecrets(world);
    expect(await read()).toEqual(before);
  });
});

describe('the same walk', () => {
  const SHOWING = [
    ...['work_get_edition', 'work_fetch_revision', 'work_fetch_version', 'work_history'],
    ...['work_list', 'work_list_by_owner', 'work_conflicts', 'work_find_refs', 'range_works'],
    ...['find_text_transcluders', 'range_transcluders', 'find_works_for_content', 'link_get'],
    ...['link_list_for_work', 'blob_get', 'overlay_get', 'edition_total_endorsements'],
    ...['document_list', 'document_materialize', 'document_materialize_span'],
  ];

  it('shows it to a reader, who changes nothing', async () => {
    const world = await publicWorld();
    const secrets = await addSecrets(world);
    const before = await stateOf(world, secrets);
    const samples = samplesOf(world, secrets, secrets.versions[1]);
    const exchanges = await walk(world, world.roles['a reader'], samples);
    const shown = revealing(exchanges, secrets);
    expect(SHOWING.filter((op) => !shown.includes(op))).toEqual([]);
    expect(await stateOf(world, secrets)).toEqual(before);
  });

  it('shows it to an editor, who is refused no edit of it', async () => {
    const world = await publicWorld();
    const secrets = await addSecrets(world);
    const samples = { ...samplesOf(world, secrets, secrets.versions[1]), club_id: [world.editors] };
    const exchanges = await walk(world, world.roles['an editor'], samples);
    const shown = revealing(exchanges, secrets);
    expect(SHOWING.filter((op) => !shown.includes(op) && !op.startsWith('document'))).toEqual([]);
    const edits = exchanges.filter(
      ({ op, payload }) =>
        OPERATIONS[op].permission === 'edit' && payload.work_id === secrets.work_id,
    );
    expect(edits.filter(({ answer }) => answer.code === 'not_authorized')).toEqual([]);
    expect(edits.filter(({ answer }) => answer.type === 'response').length).toBeGreaterThan(5);
  });
});

describe('a work with the id of a private document', () => {
  it('does not open it', async () => {
    const world = await publicWorld();
    const { document } = await addSecrets(world);
    // It stands for a search of 2^52 request keys.
    const { catalogs } = world.b.node.replica.library;
    catalogs.work.put({ ...catalogs.work.get(world.open), id: document });
    const stranger = await world.roles['a stranger']();
    expect(await stranger.refusal('document_version', { document_id: document })).toBe(
      'not_authorized',
    );
  });
});

describe('a recorder', () => {
  it("does not see even the operator's private works, since others may run the node", async () => {
    const { cluster, b, recorder_id } = await publicWorld();
    const operator = await operatorAt(b);
    const work_id = await operator.call('work_create', {
      edition: { text: SHARED },
      read_club: 1001,
    });
    const results = () => cluster.finish(operator.call('admin_recorder_results', { recorder_id }));
    expect(await results()).toEqual([]);
    expect(await operator.refusal('admin_recorder_create', { kind: 'works', work_id })).toBe(
      'invalid_argument',
    );
    await operator.call('work_set_read_club', { work_id, club_id: 1000 });
    expect(await results()).toMatchObject([{ element: { Work: { work_id } } }]);
  });
});

describe('a subscription', () => {
  it.each(['status', 'revision', 'conflicts', 'fill', 'links'])(
    'to %s is refused to a stranger',
    async (detector) => {
      const world = await publicWorld();
      const { work_id } = await addSecrets(world);
      const stranger = await world.roles['a stranger']();
      await expect(stranger.subscribe(detector, work_id)).rejects.toThrow('not_authorized');
    },
  );

  it('tells nothing after a revocation, nor of a private work that fills a placeholder', async () => {
    const world = await publicWorld();
    const { cluster, home, readers, people } = world;
    const entries = [[0, PLACEHOLDER]];
    const work_id = await home.call('work_create', { edition: { entries }, read_club: readers });
    await cluster.run();
    const reader = await world.roles['a reader']();
    for (const detector of ['status', 'revision', 'fill'])
      await reader.subscribe(detector, work_id);
    await reader.subscribe('library', 0);
    await reader.subscribe('fill', PLACEHOLDER.PlaceHolder.id);
    await prepend(home, work_id, 'seen');
    await cluster.run();
    expect(reader.events.splice(0).map(({ event }) => event.type)).toContain('work_revised');

    const [club_id] = await home.call('club_members', { club_id: readers });
    await home.call('club_remove_member', { club_id, member_id: people[2].id });
    await cluster.run();
    await home.revise(work_id, 'unseen');
    await cluster.run();
    expect(reader.events.map(({ event }) => event)).toEqual([
      { type: 'rights_changed', payload: {} },
    ]);
  });
});

describe('a public work that quotes a private one', () => {
  it('shows the quotation to all, and its source only to readers', async () => {
    const world = await publicWorld();
    const secrets = await addSecrets(world);
    const start = `${CANARY} title\n`.length;
    const quoting = { source_work_id: secrets.work_id, start, end: start + 20, position: 0 };
    await world.home.call('work_transclude', { work_id: world.open, ...quoting });
    await world.cluster.run();
    const version = await world.home.call('work_version', { work_id: world.open });
    const reads = Object.keys(OPERATIONS).filter((op) => OPERATIONS[op].permission === 'read');
    const samples = samplesOf(world, undefined, version);
    const toldTo = async (role) =>
      revealing(await walk(world, world.roles[role], samples, reads), secrets);
    expect(await toldTo('a stranger')).toEqual([]);
    expect(await toldTo('a reader')).toEqual(
      expect.arrayContaining(['work_attribution', 'edition_retrieve']),
    );
  });
});

describe('the table', () => {
  it('declares a permission for every operation', () => {
    const undeclared = Object.entries(OPERATIONS).filter(
      ([, row]) => !(row.permission in PERMISSIONS),
    );
    expect(undeclared).toEqual([]);
  });

  it('checks each field that may name a work or a document', () => {
    const names = Object.keys(OPERATIONS).flatMap((op) => fieldsOf(op).map(({ name }) => name));
    const naming = names.filter((name) => /work|document|be_id/.test(name));
    expect(naming.filter((name) => !SUBJECT_FIELDS.includes(name))).toEqual([]);
  });
});
