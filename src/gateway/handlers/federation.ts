import { whyNoQuorum } from '../../federation/quorum-report.js';
import type { SeatReport } from '../../federation/report.js';
import { motion as motionShape, reason as reasonShape } from '../../governance/acts.js';
import { fromHex } from '../../ledger/bytes.js';
import { exchangeKeyOf } from '../../ledger/identity.js';
import type { Node } from '../../node/node.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Status } from '../protocol/federation-shapes.js';
import type { HandlersFor } from './handlers.js';
import { verdict } from './results.js';
import { checked, idPrefix } from './transactions.js';

const INVITE_LIFETIME_SECONDS = 24 * 3600;
const INVITE_LIFETIME_SECONDS_MAX = 366 * INVITE_LIFETIME_SECONDS;

export const federationHandlers: HandlersFor<'federation_'> = {
  federation_info({ node }) {
    const { federationId, mode } = node.federation.overview();
    const keys = {
      key_id: node.federation.membership.member(node.id)?.rotations ?? 0,
      verifying_key: [...fromHex(node.id)],
      kex_key: [...fromHex(exchangeKeyOf(node.id))],
    };
    const names = { server_id: node.id, federation_id: federationId };
    const counts = { work_count: node.reader.count, edition_count: node.hypertext.editions.count };
    return {
      type: 'federation_info_result',
      value: {
        ...names,
        federation_domain: 'xudanu',
        ...keys,
        mode,
        peers: peersOf(node),
        ...counts,
      },
    };
  },

  federation_peers({ node }) {
    const peers = peersOf(node).flatMap(({ address }) => (address === '' ? [] : address));
    return { type: 'federation_peers_result', value: { peers } };
  },

  federation_status({ node, session }) {
    const { federationId, role } = node.federation.overview();
    const isMember = role === 'voter' || role === 'replica';
    const report = isMember ? node.report() : undefined;
    const stall = report?.canDecide === false ? whyNoQuorum(report) : null;
    const own = node.access.isAdmin(session.id) ? report : undefined;
    const value = {
      ...{ node_id: node.id, federation_id: federationId, role },
      notice: node.federation.whyOutside() ?? stall,
      policy: node.federation.policy,
      takedowns: node.federation.membership.charter?.takedowns.length ?? 0,
      consensus: report === undefined ? null : consensusOf(report),
      members: report?.members.map((member) => memberOf(node, member)) ?? [],
      proposals: report?.proposals.map(proposalOf) ?? [],
      awaited_consents: [...(report?.awaitedConsents ?? [])],
      waiting_nodes: own?.knocks.map(({ node, name }) => ({ node_id: node, name })) ?? [],
      queued_requests: [...(own?.requests ?? [])],
    };
    return { type: 'federation_status', value };
  },

  federation_invite({ node }, payload) {
    const lifetime = payload?.lifetime ?? INVITE_LIFETIME_SECONDS;
    if (lifetime > INVITE_LIFETIME_SECONDS_MAX) {
      throw new ProtocolError('invalid_argument', 'an invite lasts a year at most');
    }
    const { token, expiresAt } = node.operator.invite(lifetime);
    return { type: 'invite', value: { token, expires_at: expiresAt } };
  },

  async federation_propose({ node: { operator } }, { motion: given, reason, force }) {
    const { node_id, ...fields } = given;
    const id = node_id === undefined ? undefined : checked(idPrefix, node_id, 'node');
    // The start of an id is easy to imitate, and nobody has vouched for a newcomer's yet.
    if (given.type === 'admit' && id?.length !== 64) {
      throw new ProtocolError('invalid_argument', 'give all 64 hex digits of the node to admit');
    }
    const motion = checked(
      motionShape,
      { ...fields, ...(id && { node: operator.resolve(id) }) },
      'motion',
    );
    const details = { reason: checked(reasonShape, reason ?? '', 'reason'), force: force === true };
    return verdict(await operator.propose(motion, details));
  },

  federation_approve: async ({ node }, { proposal_id, force }) =>
    verdict(
      await node.operator.approve(checked(idPrefix, proposal_id, 'proposal'), force === true),
    ),

  federation_withdraw: async ({ node }, { proposal_id }) =>
    verdict(await node.operator.withdraw(checked(idPrefix, proposal_id, 'proposal'))),

  federation_rotate_key: async ({ node }) => verdict(await node.operator.rotateKey()),
};

function peersOf(node: Node): { server_id: string; address: string; connected: boolean }[] {
  const members = node.federation.seat?.isMember === true ? node.report()?.members : undefined;
  return (members ?? [])
    .filter((member) => member.node !== node.id)
    .map(({ node: server_id, addresses, isLinked }) => {
      return { server_id, address: hostAndPortOf(addresses), connected: isLinked };
    });
}

/** That of the gateway, if one of the multiaddrs leads to it. */
function hostAndPortOf(addresses: readonly string[]): string {
  const address = addresses.find((at) => at.includes('/http-path/')) ?? addresses[0] ?? '';
  const [, kind, host, port] = /^\/(\w+)\/([^/]+)\/tcp\/(\d+)/.exec(address) ?? [];
  if (host === undefined || port === undefined) return address;
  return `${kind === 'ip6' ? `[${host}]` : host}:${port}`;
}

function consensusOf(report: SeatReport): Status['consensus'] {
  const { slot, view, primary, voters, quorum } = report;
  const tolerance = {
    faults_tolerated: report.faultsTolerated,
    may_be_offline: report.mayBeOffline,
  };
  const reach = { can_decide: report.canDecide, missing: [...report.missing] };
  return { slot, view, primary, voters, quorum, ...tolerance, ...reach };
}

function memberOf(
  { id, origins }: Node,
  member: SeatReport['members'][number],
): Status['members'][number] {
  return {
    node_id: member.node,
    name: member.name,
    role: member.rank === 'voter' ? 'voter' : 'replica',
    is_guest: member.isGuest,
    is_nominee: member.rank === 'nominee',
    reachable: member.isReachable,
    decisions_behind: member.decisionsBehind,
    blocks_behind: member.blocksBehind,
    write_quota: member.bytesPerMinute,
    links: member.links.toSorted(),
    gateways: [...(member.node === id ? origins.own() : origins.of(member.node))],
  };
}

function proposalOf(proposal: SeatReport['proposals'][number]): Status['proposals'][number] {
  return {
    proposal_id: proposal.id,
    motion: proposal.motion,
    reason: proposal.reason,
    approved_by: [...proposal.approvedBy],
    approvals_needed: proposal.needed,
    expires_at: proposal.expiresAt,
  };
}
