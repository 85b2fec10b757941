// What must hold of an organisation's bylaws, however the acts of honest nodes cross.
import { describe, expect, it } from 'vitest';
import { judge } from '../../src/access/organisation/court.js';
import { decodeData } from '../../src/content/records/data.js';
import { eachSeed, SEED } from '../support/seeded.js';
import { sized } from '../support/size.js';
import { Board, rulesIn } from './board.js';

const CROSSINGS = 8;
const ACTS_PER_CROSSING = 10;

/** An organisation's bylaws, with their order and their verdicts. */
class Minutes {
  readonly all;

  constructor(readonly organisation) {
    this.all = organisation.bylaws.all;
  }

  isUpheld = (bylaw) => this.organisation.counts(bylaw);
  isOwners = ({ author }) => author === this.organisation.owner;

  hasSeen(later, earlier) {
    const { history } = this.organisation.bylaws;
    return later !== earlier && history.isLe(earlier.revision, later.revision);
  }

  beside(bylaw) {
    return this.all.filter(
      (other) => other !== bylaw && !this.hasSeen(bylaw, other) && !this.hasSeen(other, bylaw),
    );
  }

  /** The same on every node, since each node's own bylaws are in one order. */
  nameOf(bylaw) {
    const own = this.all.filter(({ node }) => node === bylaw.node);
    return `${bylaw.type} ${own.indexOf(bylaw)} of ${bylaw.node.slice(0, 6)}`;
  }

  get voidNames() {
    const voided = this.all.filter((bylaw) => !this.isUpheld(bylaw));
    return voided.map((bylaw) => this.nameOf(bylaw)).sort();
  }

  /** Whether a bylaw takes away the right by which another was made. */
  strikes(loss, bylaw) {
    if (bylaw.type === 'join') return loss.type === 'withdraw' && loss.key === bylaw.key;
    if (this.organisation.isOwnRevocation(bylaw)) return false;
    if (loss.type === 'rule') return loss.terms && loss.principal === `key:${bylaw.author}`;
    return loss.member === bylaw.user || loss.club === bylaw.author;
  }

  /** The upheld bylaws that gave one its right. One is enough, if the owner has not ended it. */
  groundsOf(bylaw) {
    const seen = this.all.filter((other) => this.hasSeen(bylaw, other) && this.isUpheld(other));
    if (bylaw.type === 'join')
      return seen.filter(({ type, key }) => type === 'invite' && key === bylaw.key);
    const joinings = seen.filter(({ type, user }) => type === 'join' && user === bylaw.user);
    return joinings.filter(({ role }) => role === 'admin' || bylaw.type === 'add-key');
  }

  ownersRemovalsOf(user) {
    return this.all.filter((each) => this.isOwners(each) && each.member === user);
  }
}

function expectOwnerObeyed(minutes) {
  const { organisation, all } = minutes;
  for (const bylaw of all.filter(minutes.isOwners)) {
    const name = `the owner's ${minutes.nameOf(bylaw)}`;
    expect(minutes.isUpheld(bylaw), name).toBe(true);
    if (bylaw.type === 'revoke-key') expect(organisation.actorOf(bylaw.club), name).toBeUndefined();
    if (bylaw.type !== 'remove') continue;
    const joining = organisation.joinings().find(({ user }) => user === bylaw.member);
    const invite = joining && organisation.invitationOf(joining.key).invite;
    if (invite !== undefined) expect(minutes.hasSeen(invite, bylaw), name).toBe(true);
    else expect(organisation.actorOf(bylaw.member), name).toBeUndefined();
  }
}

/** So those whom the owner has removed pass on no right, through however many hands. */
function expectGrounded(minutes) {
  const { organisation, all } = minutes;
  for (const bylaw of all.filter(minutes.isUpheld)) {
    if (bylaw.user === organisation.owner || organisation.isOwnRevocation(bylaw)) continue;
    const lasts = (ground) =>
      minutes
        .ownersRemovalsOf(ground.user)
        .every((removal) => minutes.hasSeen(ground, removal) || minutes.hasSeen(removal, bylaw));
    const name = `${minutes.nameOf(bylaw)} has a ground`;
    expect(minutes.groundsOf(bylaw).some(lasts), name).toBe(true);
  }
}

function expectCrossingsSettled(minutes) {
  for (const bylaw of minutes.all) {
    const [name, beside] = [minutes.nameOf(bylaw), minutes.beside(bylaw)];
    if (!minutes.isUpheld(bylaw)) {
      expect(beside, `${name} is void, so something crossed it`).not.toEqual([]);
      continue;
    }
    const losses = beside.filter((each) => minutes.isUpheld(each) && minutes.strikes(each, bylaw));
    const names = losses.map((loss) => minutes.nameOf(loss));
    expect(names, `${name} stands beside the loss of its right`).toEqual([]);
  }
}

function expectJust(board, site) {
  const organisation = board.organisationAt(site);
  const minutes = new Minutes(organisation);
  // Courts are kept by the identity of their bylaws, so this one starts from nothing.
  const afresh = judge(Object.create(organisation.bylaws), () => true, []);
  expect(minutes.voidNames, 'as judged afresh').toEqual(new Minutes(afresh).voidNames);
  expectOwnerObeyed(minutes);
  expectGrounded(minutes);
  expectCrossingsSettled(minutes);
  for (const { author } of board.keys) {
    const hasRules = organisation.rulesOf(`key:${author}`).length > 0;
    if (hasRules)
      expect(organisation.actorOf(author)?.isRestricted, 'it has rules').not.toBe(false);
  }
}

/** The versions are in no order, since each node numbers them for itself. */
function recordAt({ node }, subject) {
  const { record } = node.publishing.records.open(subject);
  const numbers = Array.from({ length: record.history.length }, (_, index) => index + 1);
  const versions = numbers.flatMap((number) => record.versionNumbered(number) ?? []);
  const writeOf = ({ data }) => decodeData(data).write;
  return { current: writeOf(record.current), writes: new Set(versions.map(writeOf)) };
}

function viewAt(board, site) {
  const organisation = board.organisationAt(site);
  const invitations = board.invites.map(({ key }) => organisation.invitationOf(key));
  return {
    voided: new Minutes(organisation).voidNames,
    actors: [...board.accounts, ...board.keys].map(({ author }) => organisation.actorOf(author)),
    invitations: invitations.map((each) => each && [each.acceptedAt, each.revokedAt]),
    rules: rulesIn(organisation),
    records: board.writes.map(({ subject }) => recordAt(site, subject)),
  };
}

async function expectAlike(board) {
  await board.meet();
  await board.meetLate();
  const members = [...board.sites, board.late];
  const view = viewAt(board, members[0]);
  view.records.forEach(({ writes }, write) => expect(writes, 'its versions').toContain(write));
  for (const member of members) {
    expectJust(board, member);
    expect(viewAt(board, member), member.name).toEqual(view);
    expect(member.node.counters().invalidChanges, member.name).toBe(0);
  }
  const restarted = await board.cluster.restart(board.dice.pick(members));
  expect(viewAt(board, restarted), 'after a restart').toEqual(view);
  expect((await restarted.verify()).problems).toEqual([]);
}

/** Notes the kinds of conflict that a run has reached. */
function noteReached(board, reached) {
  const minutes = new Minutes(board.organisationAt(board.late));
  for (const bylaw of minutes.all.filter((each) => !minutes.isUpheld(each))) {
    const losses = minutes.beside(bylaw).filter((loss) => minutes.strikes(loss, bylaw));
    reached.add(`a void ${bylaw.type}`);
    if (losses.some(minutes.isOwners)) reached.add("the owner's revocation");
    if (losses.some((loss) => minutes.strikes(bylaw, loss))) reached.add('a mutual revocation');
  }
}

describe('bylaws that cross at random', () => {
  it('are judged alike everywhere, obey the owner, and lose no record', async () => {
    const reached = new Set();
    await eachSeed(sized(5, 40), async (dice, run) => {
      const board = await Board.start(dice);
      try {
        for (let crossing = 0; crossing < CROSSINGS; crossing++) {
          await board.cutAtRandom();
          for (const site of board.sites) expectJust(board, site);
          for (let act = 0; act < ACTS_PER_CROSSING; act++) await board.actAtRandom();
        }
        await expectAlike(board);
      } catch (error) {
        console.error(`It fails first with XUDANU_SEED=${SEED + run}`);
        throw error;
      }
      noteReached(board, reached);
    });
    const voided = ['invite', 'join', 'remove', 'rule'].map((type) => `a void ${type}`);
    // One run in three has a mutual revocation, so a few runs may have none.
    const wanted = [...voided, "the owner's revocation", ...sized([], ['a mutual revocation'])];
    expect([...reached]).toEqual(expect.arrayContaining(wanted));
  });
});
