import type { Port } from '../../src/cli/port.js';
import { toHex } from '../../src/ledger/bytes.js';
import { Identity } from '../../src/ledger/identity.js';
import type { Dice } from '../world/dice.js';
import { attempt, type Site } from './site.js';
import type { Writers } from './writers.js';

const EDITORS = 2;

interface Account {
  readonly id: number;
  readonly key: Identity;
}

/** A work that only its owner, and those in its edit club, may edit. That is never the public. */
interface Estate {
  readonly owner: Account;
  readonly editors: readonly Account[];
  readonly club_id: number;
  readonly work_id: number;
}

/** The clients with accounts. They edit one restricted work, and change who may. */
export class Keepers {
  private estate: Estate | undefined;

  constructor(private readonly writers: Writers) {}

  get workId(): number | undefined {
    return this.estate?.work_id;
  }

  async guard(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const estate = this.estate ?? (await this.found(site, port, dice));
      this.estate ??= estate;
      const { owner, editors, club_id, work_id } = estate;
      const editor = dice.pick(editors);
      const acts: Record<string, () => Promise<unknown>> = {
        edit: () => this.edit(site, port, editor, work_id),
        async member() {
          await signIn(port, owner);
          const op = dice.chance(0.6) ? 'club_remove_member' : 'club_add_member';
          await port.call(op, { club_id, member_id: editor.id });
        },
        async amend() {
          await signIn(port, dice.pick([owner, editor]));
          const club = dice.pick([club_id, club_id, editor.id]);
          await port.call('work_set_edit_club', { work_id, club_id: club });
        },
        signOut: () => signOut(port, dice.pick([owner, editor]), dice),
      };
      await acts[dice.pick(['edit', 'edit', 'edit', 'member', 'member', 'amend', 'signOut'])]?.();
    });
  }

  private async found(site: Site, port: Port, dice: Dice): Promise<Estate> {
    const owner = await enrol(port, dice);
    const editors: Account[] = [];
    while (editors.length < EDITORS) editors.push(await enrol(port, dice));
    await signIn(port, owner);
    const club_id = await port.call('club_create', { description: 'empty' });
    for (const { id } of editors) await port.call('club_add_member', { club_id, member_id: id });
    const mark = this.writers.nextMark();
    const work_id = await port.call('work_create', { edition: { text: mark }, edit_club: club_id });
    await this.writers.noteWritten(site, port, { work: work_id, revision: 0, mark });
    return { owner, editors, club_id, work_id };
  }

  private async edit(site: Site, port: Port, editor: Account, work_id: number): Promise<void> {
    await signIn(port, editor);
    const mark = this.writers.nextMark();
    const base_version = await port.call('work_version', { work_id });
    const ops = [{ type: 'insert', text: `${mark} ` }];
    const revision = await port.call('work_merge_delta', { work_id, base_version, ops });
    await this.writers.noteWritten(site, port, { work: work_id, revision, mark });
  }
}

export async function enrol(port: Port, dice: Dice, name = dice.hex(8)): Promise<Account> {
  const key = new Identity(dice.bytes(32));
  const secret = { public_key: key.id, salt: toHex(dice.bytes(16)) };
  return { key, id: await port.call('account_create', { name, ...secret }) };
}

async function answer(port: Port, { id, key }: Account, asked: object = {}): Promise<object> {
  const { challenge } = await port.call('session_challenge', { club_id: id, ...asked });
  return { ChallengeResponse: [...key.signText(Uint8Array.from(challenge))] };
}

export async function signIn(port: Port, account: Account): Promise<void> {
  const credential = await answer(port, account);
  await port.call('session_authenticate', { club_id: account.id, credential });
}

async function signOut(port: Port, account: Account, dice: Dice): Promise<void> {
  await signIn(port, account);
  const node_id = dice.pick(await port.call('account_grants'));
  const credential = await answer(port, account, { purpose: 'sign-out', node_id });
  await port.call('session_sign_out', { node_id, credential });
}
