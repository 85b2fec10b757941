import type { JSX } from 'preact';
import { isOperator } from '../account/account-button.js';
import { counted, nodeName, withNames } from '../names.js';
import { client, federation } from '../node.js';
import { Loaded, usePageTitle } from '../shell/loaded.js';
import { Business, move } from './business.js';
import { Decisions } from './decisions.js';
import { MemberMap } from './member-map.js';
import { lagOf, type Member, roleOf, type Status } from './status.js';

export function FederationPage(): JSX.Element {
  usePageTitle('The federation');
  return (
    <div class="scrolling" tabindex={0}>
      <div class="federation">
        <h1>The federation</h1>
        <Loaded from={federation}>{(status) => <Overview status={status} />}</Loaded>
      </div>
    </div>
  );
}

function Overview({ status }: { readonly status: Status }): JSX.Element {
  const { consensus, notice, members, policy } = status;
  const warning =
    federation.freshness.value === 'stale'
      ? 'No node can be reached, so this may be out of date.'
      : notice;
  const banner = warning !== null && (
    <div class="banner warning">
      <p>{withNames(warning)}</p>
    </div>
  );
  if (consensus === null) return <>{banner}</>;
  return (
    <>
      <p class="hint">
        {policy.mode === 'open' ? 'Open to any node' : 'Closed'}, with{' '}
        {counted(members.length, 'member')}. A decision takes {consensus.quorum} of{' '}
        {counted(consensus.voters, 'voter')}; writing never waits for one.
      </p>
      {banner}
      <div class="members">
        <figure>
          <MemberMap status={status} />
          <figcaption class="hint">Voters are filled, and the primary has a ring.</figcaption>
        </figure>
        <ul class="cards" aria-label="Members">
          {members.map((member) => (
            <MemberCard key={member.node_id} member={member} status={status} />
          ))}
        </ul>
      </div>
      <Business status={status} />
      <Decisions slot={consensus.slot} />
    </>
  );
}

function MemberCard({
  member,
  status,
}: {
  readonly member: Member;
  readonly status: Status;
}): JSX.Element {
  const { node_id, role, reachable, is_nominee } = member;
  const mayPromote = isOperator() && status.role === 'voter' && role === 'replica' && !is_nominee;
  return (
    <li>
      <div class="card-top">
        <span class={reachable ? 'dot good' : 'dot bad'} />
        <strong class="clipped">{nodeName(node_id)}</strong>
        {node_id === status.consensus?.primary && <span class="badge shared">primary</span>}
        <span class="badge">{roleOf(member)}</span>
        {mayPromote && (
          <button
            onClick={() =>
              move(() =>
                client.call('federation_propose', { motion: { type: 'promote', node_id } }),
              )
            }
          >
            Promote
          </button>
        )}
      </div>
      <p class="hint">
        <code title={node_id}>{node_id.slice(0, 8)}</code> ·{' '}
        {node_id === status.node_id ? 'this node' : lagOf(member)}
      </p>
    </li>
  );
}
