import type { Port } from '../../src/cli/port.js';
import type { Acknowledged } from '../checkers/acknowledged.js';
import { LISTED } from '../checkers/library.js';
import { LABELS, labelIdOf, PAGES, pathIdOf, TREE } from '../checkers/records.js';
import type { Dice } from '../world/dice.js';
import { enrol, signIn } from './keepers.js';
import { type Api, apiAt, attempt, type Site } from './site.js';
import type { Writers } from './writers.js';

const ACTS = [
  'upsert',
  'update',
  'update',
  'update',
  'update',
  'label',
  'mount',
  'manage',
] as const;
const SLUGS = ['home', 'about', 'news', 'shop'];
const PATHS = ['/', '/a', '/a/b'];

interface Page {
  readonly id: string;
  readonly version: number;
  readonly data: { readonly slug: string; readonly mark: string };
}

interface Staff {
  /** The owner's, which is never revoked. */
  readonly ownersKey: string;
  /** `homeKey` is of its own organisation, and so outlasts its membership of this one. */
  readonly admin: Readonly<Record<'id' | 'email' | 'key' | 'homeKey', string>>;
}

/** The clients of the REST API. They write one organisation's records, labels and tree, and change who may. */
export class Publishers {
  private staff: Staff | undefined;

  constructor(
    private readonly writers: Writers,
    private readonly acknowledged: Acknowledged,
  ) {}

  async publish(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const founded = this.staff ?? (await this.found(site, port, dice));
      const staff = (this.staff ??= founded);
      this.acknowledged.ownersKey = staff.ownersKey;
      const api = apiAt(site, dice.pick([staff.ownersKey, staff.admin.key]));
      const { items } = await api<{ items: Page[] }>('GET', `/${PAGES}`);
      const page = items.length === 0 ? undefined : dice.pick(items);
      const act = dice.pick(ACTS);
      if (page === undefined || act === 'upsert')
        await this.write(site, api, dice.pick(SLUGS), undefined);
      else if (act === 'update' && dice.chance(0.15)) await this.delete(api, page);
      else if (act === 'update') await this.write(site, api, page.data.slug, page.id);
      else if (act === 'label') await this.label(site, api, page, dice.pick(LABELS));
      else if (act === 'mount') await this.mount(site, api, page, dice);
      else await manage(site, staff, dice);
    });
  }

  private async found(site: Site, port: Port, dice: Dice): Promise<Staff> {
    const keyOfNewAccount = async (): Promise<string> => {
      await signIn(port, await enrol(port, dice, `${dice.hex(8)}@example.org`));
      return newKey(apiAt(site, await port.call('session_ticket')));
    };
    const [ownersKey, guestsKey] = [await keyOfNewAccount(), await keyOfNewAccount()];
    const [owner, guest] = [apiAt(site, ownersKey), apiAt(site, await port.call('session_ticket'))];
    const { user } = await apiAt(site, guestsKey)<{ user: { id: string; email: string } }>(
      'GET',
      '/me',
    );
    await guest('PUT', '/org', { orgId: await admit(owner, guest, user.email) });
    await owner('PUT', `/${PAGES}/_schema`, { naturalKey: 'slug' });
    await owner('PUT', `/${PAGES}/by-key/home`, { mark: this.writers.nextMark() });
    await owner('POST', '/permissions', { principal: 'member:*', resource: '*', access: 'write' });
    const admin = { ...user, key: await newKey(guest), homeKey: guestsKey };
    return { ownersKey, admin };
  }

  private async write(site: Site, api: Api, slug: string, id: string | undefined): Promise<void> {
    const mark = this.writers.nextMark();
    const page = await api<Page>('PUT', `/${PAGES}/${id ?? `by-key/${slug}`}`, { slug, mark });
    this.acknowledged.note(site.name, { kind: 'record', id: page.id, version: mark });
  }

  private async delete(api: Api, { id }: Page): Promise<void> {
    for (const gone of [id, ...LABELS.map((label) => labelIdOf(id, label))])
      this.acknowledged.noteDeleted(gone);
    await api('DELETE', `/${PAGES}/${id}`);
  }

  private async label(
    site: Site,
    api: Api,
    { id, version, data }: Page,
    label: string,
  ): Promise<void> {
    this.acknowledged.labelled.add(`${labelIdOf(id, label)} ${data.mark}`);
    await api('POST', `/${PAGES}/${id}/labels`, { label, version });
    this.acknowledged.note(site.name, { kind: 'label', id: labelIdOf(id, label), version: LISTED });
  }

  private async mount(site: Site, api: Api, { id }: Page, dice: Dice): Promise<void> {
    const [path, removes] = [dice.pick(PATHS), dice.chance(0.2)];
    await (removes
      ? api('DELETE', `/tree/${TREE}${path}`)
      : api('PUT', `/tree/${TREE}${path}`, { documentId: id }));
    this.acknowledged.note(site.name, {
      kind: 'path',
      id: pathIdOf(path),
      version: removes ? 'null' : id,
    });
  }
}

async function manage(site: Site, { ownersKey, admin }: Staff, dice: Dice): Promise<void> {
  const [owner, guest] = [apiAt(site, ownersKey), apiAt(site, admin.key)];
  const rule = { principal: '*', resource: `tree:${TREE}`, access: dice.pick(['none', 'read']) };
  const { members } = await owner<{ members: unknown[] }>('GET', '/members');
  if (members.length === 0) await admit(owner, apiAt(site, admin.homeKey), admin.email);
  else if (dice.chance(0.4)) await owner('DELETE', `/members/${admin.id}`);
  else await (dice.chance(0.5) ? guest('POST', '/permissions', rule) : newKey(guest));
}

/** Returns the organisation's id. */
async function admit(owner: Api, guest: Api, email: string): Promise<string> {
  const { token } = await owner<{ token: string }>('POST', '/invites', { email, role: 'admin' });
  return (await guest<{ orgId: string }>('POST', '/invites/accept', { token })).orgId;
}

async function newKey(api: Api): Promise<string> {
  return (await api<{ key: string }>('POST', '/keys', { name: 'simulated' })).key;
}
