import type { NodeId } from '../ledger/identity.js';
import type { Settings } from '../storage/settings.js';
import type { Invitation } from './invite-token.js';

const HELD = 'invitation';
const FINISHED = 'finished-invitations';
const FINISHED_MAX = 16;

/**
 * The invitation that this node is following. It is kept, or a restart before admission would
 * found a federation. Those that it is done with are remembered too, since `--invite` tends to stay
 * in a service's flags for good.
 */
export class HeldInvitation {
  current: Invitation | undefined;

  constructor(private readonly settings: Settings) {
    this.current = settings.get(HELD) as Invitation | undefined;
  }

  take(invitation: Invitation): void {
    if (this.finished().includes(invitation.proof.key)) return;
    this.current = invitation;
    this.settings.set(HELD, invitation);
  }

  /** It can be taken up again. */
  drop(): void {
    if (this.current !== undefined) this.settings.delete(HELD);
    this.current = undefined;
  }

  finish(): void {
    if (this.current === undefined) return;
    this.settings.set(FINISHED, [...this.finished(), this.current.proof.key].slice(-FINISHED_MAX));
    this.drop();
  }

  private finished(): NodeId[] {
    return (this.settings.get(FINISHED) ?? []) as NodeId[];
  }
}
