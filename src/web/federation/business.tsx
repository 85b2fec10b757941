// What waits for an operator.
import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import type { ValueOf } from '../../client/index.js';
import { isOperator, offerSignIn } from '../account/account-button.js';
import { nodeName, timeOf, withNames } from '../names.js';
import { client, federation } from '../node.js';
import { attempt, tell } from '../shell/notices.js';
import type { Status } from './status.js';

export function move(asking: () => Promise<ValueOf<'federation_propose'>>): void {
  attempt(async () => {
    const { message } = await asking();
    federation.retry();
    tell(withNames(message));
  });
}

export function Business({ status }: { readonly status: Status }): JSX.Element {
  const { waiting_nodes, proposals, node_id: self, role } = status;
  const mayVote = isOperator() && role === 'voter';
  return (
    <section aria-labelledby="business">
      <h2 id="business">To decide</h2>
      {waiting_nodes.length + proposals.length === 0 && (
        <p class="hint">No proposal is open{mayVote && ', and no node is waiting to join'}.</p>
      )}
      <ul class="cards">
        {waiting_nodes.map(({ node_id, name }) => (
          <li key={node_id}>
            <div class="card-top">
              <strong>{name === '' ? 'A node' : `“${name}”`} asks to join</strong>
              {mayVote && (
                <button
                  class="primary"
                  onClick={() =>
                    move(() =>
                      client.call('federation_propose', { motion: { type: 'admit', node_id } }),
                    )
                  }
                >
                  Admit
                </button>
              )}
            </div>
            <p class="hint">
              Any node can take any name. Check this id with its operator: <code>{node_id}</code>
            </p>
          </li>
        ))}
        {proposals.map(({ proposal_id, motion, reason, approved_by, approvals_needed }) => (
          <li key={proposal_id}>
            <div class="card-top">
              <strong>Proposal: {withNames(motion)}</strong>
              {mayVote && !approved_by.includes(self) && (
                <button
                  class="primary"
                  onClick={() => move(() => client.call('federation_approve', { proposal_id }))}
                >
                  Approve
                </button>
              )}
              {mayVote && approved_by.includes(self) && (
                <button
                  onClick={() => move(() => client.call('federation_withdraw', { proposal_id }))}
                >
                  Withdraw
                </button>
              )}
            </div>
            {reason !== '' && (
              <p>
                <q>{reason}</q>
              </p>
            )}
            <p class="hint">
              {approved_by.length} of {approvals_needed} approvals:{' '}
              {approved_by.map(nodeName).join(', ')}
            </p>
          </li>
        ))}
      </ul>
      {mayVote && <Invite />}
      {!isOperator() && (
        <p class="hint">
          This node's operator can{' '}
          <button class="plain" onClick={offerSignIn}>
            sign in
          </button>{' '}
          to admit nodes, approve proposals and invite.
        </p>
      )}
    </section>
  );
}

function Invite(): JSX.Element {
  const invite = useSignal<ValueOf<'federation_invite'> | undefined>(undefined);
  return (
    <div class="invite">
      <button
        onClick={() => attempt(async () => (invite.value = await client.call('federation_invite')))}
      >
        Invite a node
      </button>
      {invite.value && (
        <>
          <textarea
            readOnly
            aria-label="The command that joins"
            rows={4}
            onFocus={(event) => event.currentTarget.select()}
            value={`xudanu run 127.0.0.1:8080 ./data --invite ${invite.value.token}`}
          />
          <p class="hint">
            It admits one node, until {timeOf(new Date(invite.value.expires_at * 1000))}. Send it
            privately.
          </p>
        </>
      )}
    </div>
  );
}
