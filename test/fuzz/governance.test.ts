import { decodeInvite, encodeInvite, invitationFor } from '../../src/federation/invite-token.js';
import { readLobbyMessage } from '../../src/federation/lobby-messages.js';
import { proposalIdOf } from '../../src/governance/acts.js';
import { newMember } from '../../src/governance/charter.js';
import { describeEvent } from '../../src/governance/events.js';
import { execute } from '../../src/governance/execution.js';
import { charterOf, readFounding, signFounding } from '../../src/governance/founding.js';
import { DEFAULT_POLICY } from '../../src/governance/policy.js';
import { readRequest } from '../../src/governance/request.js';
import { signText } from '../../src/governance/seal.js';
import { DecodeError } from '../../src/ledger/bytes.js';
import { Domain, hashOf } from '../../src/ledger/hash.js';
import { forgers } from '../ledger/random-blocks.js';
import { fuzz, wrapped } from './harness.js';
import { hashFrom, lobbyMessages } from './messages.js';

const [founder, replica, newcomer] = forgers.map(({ identity }) => identity);

function foundingFrom(dice) {
  const carried = { predecessor: hashFrom(dice), expelled: [hashFrom(dice)], takedowns: [] };
  const policy = { ...DEFAULT_POLICY, mode: dice.pick(['open', 'closed']) };
  return signFounding(founder, { time: 9, nonce: hashFrom(dice), policy, ...carried });
}

/** The sealed text, and its JSON, which a liar would sign after the damage. */
function samplesOf(purpose, json) {
  const seal = (text) => signText(founder, purpose, text) + text;
  return [seal(json), wrapped(json, seal), wrapped(json, seal)];
}

function actsIn(federation, dice) {
  const [node, hash] = [newcomer.id, hashFrom(dice)];
  const destination = { federation, issuer: founder.id, addresses: [] };
  const invite = invitationFor(node, { ...destination, secret: dice.bytes(32) }).proof;
  const motions = [
    ...['admit', 'promote', 'demote', 'expel'].map((type) => ({ type, node: replica.id })),
    ...Object.entries(DEFAULT_POLICY).map(([policy, value]) => ({ type: 'set', policy, value })),
    { type: 'quota', node: replica.id, value: 'default' },
    { type: 'expel-guests', from: 0 },
    { type: 'takedown', blob: hash },
  ];
  const proof = signText(newcomer, { domain: Domain.rotation, federation }, founder.id);
  const servers = { origin_server_id: 'a', target_server_id: 'b' };
  const record = { ...servers, content_fingerprint_hex: hash, royalty_type: 'access', amount: 1 };
  return [
    ...motions.map((motion) => ({ type: 'approve', motion, reason: 'why' })),
    { type: 'approve', motion: { type: 'admit', node }, isStanding: true, invite },
    { type: 'withdraw', proposal: proposalIdOf(motions[1]) },
    { type: 'sponsor', node },
    { type: 'rotate', key: node, proof },
    { type: 'royalty', record },
    ...['accept', 'consent', 'leave', 'nudge'].map((type) => ({ type })),
  ];
}

fuzz('sealed requests', 700, (dice) => {
  const founding = foundingFrom(dice);
  const { id } = founding;
  const first = charterOf(founding);
  const charter = { ...first, members: [...first.members, newMember(replica.id, 1, 9)] };
  const all = actsIn(id, dice);
  const envelope = { by: founder.id, stamp: 0, id: '0'.repeat(16), time: 9 };
  const requests = all.map((act) => ({ ...envelope, acts: [act, dice.pick(all)] }));
  const purpose = { domain: Domain.request, federation: id };
  return {
    samples: requests.flatMap((request) => samplesOf(purpose, JSON.stringify(request))),
    parse(text) {
      const request = readRequest(id, text);
      if (request !== undefined) execute(id, charter, request).events?.forEach(describeEvent);
      return request;
    },
  };
});

fuzz('founding certificates', 400, (dice) => {
  const { certificate } = foundingFrom(dice);
  const purpose = { domain: Domain.founding, federation: null };
  const json = certificate.slice(certificate.indexOf('{'));
  return { samples: samplesOf(purpose, json), parse: readFounding };
});

fuzz('lobby messages', 1000, (dice) => ({
  samples: lobbyMessages(dice, founder.id, foundingFrom(dice)),
  refusal: DecodeError,
  parse: readLobbyMessage,
}));

fuzz('invites', 800, (dice) => {
  const destination = { federation: hashFrom(dice), issuer: founder.id, addresses: ['a:1', 'é'] };
  const token = encodeInvite({ ...destination, secret: dice.bytes(32) });
  const [prefix] = /^\w+-/.exec(token);
  const body = Buffer.from(token.slice(prefix.length), 'base64url').subarray(0, -4);
  const withChecksum = (bytes) => {
    const checksum = Buffer.from(
      hashOf(Domain.invite, (out) => out.raw(bytes)),
      'hex',
    );
    return prefix + Buffer.concat([bytes, checksum.subarray(0, 4)]).toString('base64url');
  };
  return {
    samples: [token, wrapped(body, withChecksum)],
    refusal: DecodeError,
    parse: decodeInvite,
  };
});
