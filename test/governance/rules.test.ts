import { describe, expect, it } from 'vitest';
import { proposalIdOf } from '../../src/governance/acts.js';
import { APPROVAL_LIFETIME_SECONDS } from '../../src/governance/approvals.js';
import { memberIn, votersOf } from '../../src/governance/charter.js';
import { signFounding } from '../../src/governance/founding.js';
import { DEFAULT_POLICY } from '../../src/governance/policy.js';
import { signRequest } from '../../src/governance/request.js';
import { logOf } from '../../src/governance/rules.js';
import { signText } from '../../src/governance/seal.js';
import { Domain } from '../../src/ledger/hash.js';
import { Identity } from '../../src/ledger/identity.js';
import { FORMER_MEMBERS_MAX, OPEN_APPROVALS_PER_VOTER_MAX } from '../../src/runtime/limits.js';
import { Dice } from '../support/dice.js';
import { eachSeed } from '../support/seeded.js';

const dice = new Dice(4);
const [a, b, c, d, e, spare] = Array.from({ length: 6 }, () => new Identity(dice.bytes(32)));
const approve = (motion, more = {}) => ({ type: 'approve', motion, ...more });
const about = (type, { id }, more = {}) => approve({ type, node: id }, more);
const set = (policy, value) => approve({ type: 'set', policy, value });

/** The rules alone, with every request ordered as it is given. */
class Log {
  slot = 0;

  constructor(voters, nonce = '0'.repeat(64)) {
    const terms = { policy: DEFAULT_POLICY, predecessor: null, expelled: [], takedowns: [] };
    const { name, genesis, rules } = logOf(signFounding(voters[0], { time: 0, nonce, ...terms }));
    Object.assign(this, { id: name, charter: genesis, rules });
    for (const voter of voters.slice(1))
      this.do(voters[0], about('admit', voter), about('promote', voter));
    for (const voter of voters.slice(1)) this.do(voter, { type: 'accept' });
  }

  sign(signer, acts, fields = {}) {
    const stamp = memberIn(this.charter, signer.id)?.stamp ?? 0;
    return signRequest(signer, this.id, { stamp, id: '0'.repeat(16), time: 0, acts, ...fields });
  }

  accepts(request) {
    return this.rules.authorOf(this.charter, request) !== undefined;
  }

  /** Whether the acts would have an effect. If not, the log could go on, with nothing changed. */
  allows(signer, ...acts) {
    const request = this.sign(signer, acts);
    if (!this.accepts(request)) return false;
    const { state, result } = this.rules.execute(this.charter, [request], this.slot + 1);
    if (result[0].refusal === null) return true;
    const unstamped = ({ members, ...rest }) => [members.map((at) => ({ ...at, stamp: 0 })), rest];
    expect(unstamped(state)).toEqual(unstamped(this.charter));
    return false;
  }

  order(...requests) {
    expect(requests.filter((request) => !this.accepts(request))).toEqual([]);
    const { state, result } = this.rules.execute(this.charter, requests, ++this.slot);
    this.charter = JSON.parse(JSON.stringify(state));
    return result;
  }

  do(signer, ...acts) {
    return this.order(this.sign(signer, acts))[0];
  }

  all(signers, act) {
    for (const signer of signers) this.do(signer, act);
  }

  has({ id }) {
    return memberIn(this.charter, id) !== undefined;
  }

  rotation(old, next) {
    const proof = signText(next, { domain: Domain.rotation, federation: this.id }, old.id);
    return { type: 'rotate', key: next.id, proof };
  }
}

describe('a request', () => {
  it('29. is executed once, also after its member has been out and come back', () => {
    const log = new Log([a]);
    const admission = log.sign(a, [about('admit', b)]);
    log.order(admission);
    const leaving = log.sign(b, [{ type: 'leave' }]);
    log.order(leaving);
    expect(log.accepts(admission)).toBe(false);
    log.do(a, about('admit', b));
    expect(log.accepts(leaving)).toBe(false);
  });

  it('counts only in its federation, from a member, as it was signed', () => {
    const [log, other] = [new Log([a]), new Log([a], '1'.repeat(64))];
    const request = log.sign(a, [set('max-blob-size', 1)]);
    expect([log.accepts(request), other.accepts(request)]).toEqual([true, false]);
    expect(log.accepts(request.replace('"value":1', '"value":2'))).toBe(false);
    expect(log.accepts(log.sign(b, [{ type: 'nudge' }], { by: a.id }))).toBe(false);
    expect(log.allows(b, { type: 'nudge' })).toBe(false);
  });

  it.each([
    ['a member twice', about('admit', a)],
    ['a key that is no point', about('admit', { id: '02'.padEnd(64, '0') })],
    ['a key for which anyone can sign', about('admit', { id: '01'.padEnd(64, '0') })],
    ['a short key', about('admit', { id: 'abcd' })],
    ['expelling the last voter', about('expel', a)],
    ['demoting the last voter', about('demote', a)],
    ['the last voter leaving', { type: 'leave' }],
    ['promoting a stranger', about('promote', b)],
    ['a policy that does not exist', set('__proto__', 1)],
    ['a value out of range', set('admit-approvals', 0)],
    ['a guest in a closed federation', { type: 'sponsor', node: b.id }],
    ['a standing approval of policy', approve(set('mode', 'open').motion, { isStanding: true })],
    ['a reason that moves the cursor', about('admit', b, { reason: '\u001b[2J' })],
    ['a new key that has not signed', { type: 'rotate', key: b.id, proof: '0'.repeat(128) }],
  ])('24. has no effect if it asks for %s', (_, act) => {
    expect(new Log([a]).allows(a, act)).toBe(false);
  });

  it('24. that an earlier one of its batch gets in the way of has no effect, not even in part', () => {
    const log = new Log([a, b]);
    const late = log.sign(b, [about('admit', c), { type: 'leave' }]);
    const outcomes = log.order(log.sign(a, [{ type: 'leave' }]), late);
    expect(outcomes.map(({ refusal }) => refusal)).toEqual([
      null,
      expect.stringMatching(/last voter/),
    ]);
    expect([votersOf(log.charter), log.has(c), log.accepts(late)]).toEqual([[b.id], false, false]);
  });

  it("from a replica can concern only the replica's own place", () => {
    const log = new Log([a]);
    log.do(a, about('admit', b), set('mode', 'open'));
    const acts = [about('admit', c), { type: 'accept' }, { type: 'nudge' }, { type: 'consent' }];
    expect(acts.map((act) => log.allows(b, act))).toEqual([false, false, false, true]);
  });
});

describe('approvals', () => {
  it('of a voter end with its vote, and those of the rest may then be enough', () => {
    const log = new Log([a, b, c, d]);
    log.all([a, b], set('max-blob-size', 1));
    log.all([a, d], set('max-work-size', 1));
    log.all([a, b, c], about('demote', d));
    expect(log.charter.policy).toEqual({ ...DEFAULT_POLICY, 'max-blob-size': 1 });
    expect(log.charter.proposals).toMatchObject([{ approvals: [{ voter: a.id }] }]);
  });

  it('are not spoilt by one that is dated far ahead', () => {
    const log = new Log([a, b, c]);
    const act = set('max-blob-size', 1);
    log.do(a, act);
    log.order(log.sign(c, [act], { time: APPROVAL_LIFETIME_SECONDS }));
    expect(log.charter.proposals).toHaveLength(1);
    log.do(b, act);
    expect(log.charter.policy['max-blob-size']).toBe(1);
  });

  it('follow a member that changes its key, or leaves, to escape them', () => {
    const log = new Log([a, b, c, d]);
    log.do(a, about('expel', d));
    log.do(d, log.rotation(d, spare));
    log.do(spare, { type: 'leave' });
    log.do(b, about('expel', d));
    expect(log.charter.former).toMatchObject([
      { how: 'rotated' },
      { node: spare.id, how: 'expelled' },
    ]);
  });

  it('are bounded for each voter', () => {
    const log = new Log([a, b]);
    for (let size = 0; size < OPEN_APPROVALS_PER_VOTER_MAX; size++)
      log.do(a, set('max-blob-size', size));
    expect([a, b].map((voter) => log.allows(voter, set('max-work-size', 1)))).toEqual([
      false,
      true,
    ]);
  });
});

describe('former guests', () => {
  it('are forgotten before any other former member', () => {
    const log = new Log([a]);
    log.do(a, set('mode', 'open'), { type: 'consent' }, about('admit', b), {
      type: 'sponsor',
      node: c.id,
    });
    log.do(b, { type: 'leave' });
    const gone = (_, at) => ({
      node: String(at),
      how: 'left',
      slot: 1,
      wasGuest: true,
      successor: null,
    });
    log.charter.former.push(...Array.from({ length: FORMER_MEMBERS_MAX - 1 }, gone));
    log.do(c, { type: 'leave' });
    const nodes = log.charter.former.map(({ node }) => node);
    expect([nodes.length, ...nodes.slice(0, 2), nodes.at(-1)]).toEqual([
      FORMER_MEMBERS_MAX,
      b.id,
      '1',
      c.id,
    ]);
  });
});

describe('an invite', () => {
  it('is spent once, whoever countersigns it', () => {
    const log = new Log([a, b]);
    const purpose = { domain: Domain.invite, federation: log.id };
    const inviting = (node) =>
      about('admit', node, {
        invite: { key: spare.id, signature: signText(spare, purpose, node.id) },
      });
    log.order(log.sign(a, [inviting(c)]), log.sign(b, [inviting(d)]));
    expect([log.has(c), log.has(d)]).toEqual([true, false]);
  });
});

describe('whatever one voter of four and its replica do', () => {
  it('the others keep their seats, the policy stands, and nobody gains a vote', () =>
    eachSeed(10, (dice) => {
      const log = new Log([a, b, c, d]);
      log.do(d, about('admit', e));
      const takedown = { type: 'takedown', blob: 'f'.repeat(64) };
      for (let step = 0; step < 60; step++) {
        const node = dice.pick([a, b, c, d, e, spare]);
        const motion = dice.pick([
          { type: dice.pick(['admit', 'promote', 'demote', 'expel']), node: node.id },
          { type: 'quota', node: node.id, value: 4096 },
          set('mode', 'open').motion,
          takedown,
        ]);
        const acts = [approve(motion), { type: 'withdraw', proposal: proposalIdOf(motion) }];
        acts.push({ type: 'accept' }, { type: 'consent' }, { type: 'sponsor', node: node.id });
        const chosen = [dice.pick(acts), approve(motion)].slice(dice.below(2));
        const request = log.sign(dice.pick([d, d, e]), chosen, { time: dice.below(2 ** 21) });
        if (log.accepts(request)) log.order(request);
      }
      expect(log.charter.proposals.length).toBeGreaterThan(0);
      expect(votersOf(log.charter)).toEqual([a, b, c, d].map(({ id }) => id));
      expect(log.charter).toMatchObject({
        policy: DEFAULT_POLICY,
        takedowns: [],
        consents: null,
        former: [],
      });
      expect(new Set(log.charter.members.map(({ quota }) => quota))).toEqual(new Set(['default']));
    }));
});
