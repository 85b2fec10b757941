import type { Authority } from '../checkers/authority.js';
import type { MotionKind } from '../scenario/schema.js';
import type { Dice } from '../world/dice.js';
import { attempt, type Site } from './site.js';

/** The people who give `federation` commands. Each tells the checker what it has asked for. */
export class Operators {
  constructor(private readonly authority: Pick<Authority, 'noteCommand'>) {}

  /** They give the command at the same moment. `set` changes a policy, and ignores its subject. */
  async propose(
    givers: readonly Site[],
    kind: MotionKind,
    subject: { readonly name: string; readonly id: string },
    dice: Dice,
  ): Promise<void> {
    const value = dice.below(1_000_000);
    const motion =
      kind === 'set'
        ? { type: kind, policy: 'max-blob-size', value }
        : { type: kind, node_id: subject.id };
    await Promise.all(
      givers.map(async (site) => {
        this.authority.noteCommand(site.name, `${kind} ${kind === 'set' ? value : subject.name}`);
        await attempt(site, (port) => port.call('federation_propose', { motion }));
      }),
    );
  }

  async leave(site: Site): Promise<void> {
    this.authority.noteCommand(site.name, 'leave');
    await attempt(site, (port) => port.call('membership_leave'));
  }

  async rotateKey(site: Site): Promise<void> {
    this.authority.noteCommand(site.name, 'rotate');
    await attempt(site, (port) => port.call('federation_rotate_key'));
  }

  async invite(site: Site): Promise<string | undefined> {
    this.authority.noteCommand(site.name, 'invite');
    const invite = await attempt(site, (port) =>
      port.call('federation_invite', { lifetime: 2 ** 24 }),
    );
    return invite?.token;
  }
}
