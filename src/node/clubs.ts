import type { AccountKey } from '../access/challenge.js';
import type { Club } from '../access/club.js';
import { clubBodies, type ClubCreation } from '../access/club-bodies.js';
import { checkName, folded } from '../access/names.js';
import { type Author, type ClubRef, EMPTY_CLUB, PUBLIC_CLUB } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import { present } from '../runtime/invariant.js';
import { CLUB_DESCRIPTION_LENGTH_MAX, CLUB_MEMBERS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import { type Accounts, checkKey } from './accounts.js';
import type { Page } from './catalog.js';
import { type ChangeWriter, checkText } from './change-writer.js';
import type { Guard } from './guard.js';
import type { Library } from './library.js';
import type { OperatorClubs } from './operator-clubs.js';
import { NO_SESSION } from './scribe.js';

export const BUILT_IN_CLUBS = { public: PUBLIC_CLUB, admin: 1001, access: 1002, empty: EMPTY_CLUB };
/** Hardly any club's id is lower, so an unknown number below it is not a club that has yet to arrive. */
const PLAIN_NUMBER_BOUND = 2 ** 24;

export interface ClubsOptions {
  readonly library: Library;
  readonly guard: Guard;
  readonly writer: ChangeWriter;
  readonly accounts: Accounts;
  readonly operator: OperatorClubs;
}

/** Reads and writes clubs, by the numbers that clients know them by. */
export class Clubs {
  /** This node's own two. At other nodes they have ordinary ids. */
  private readonly own: ReadonlyMap<number, Hash>;

  constructor(private readonly options: ClubsOptions) {
    const { admin, access } = options.operator;
    this.own = new Map([
      [BUILT_IN_CLUBS.admin, admin.hash],
      [BUILT_IN_CLUBS.access, access.hash],
    ]);
  }

  get count(): number {
    const { library } = this.options;
    const own = [...this.own.values()].filter(
      (club) => library.catalogs.club.idOf(club).entry !== undefined,
    );
    return Object.keys(BUILT_IN_CLUBS).length + library.catalogs.club.count - own.length;
  }

  idOf(club: ClubRef | Author): number {
    if (typeof club !== 'string') return club ?? PUBLIC_CLUB;
    for (const [id, subject] of this.own) if (subject === club) return id;
    return this.options.library.catalogs.club.idOf(club).id;
  }

  /** `undefined` unless it is a club. Naming one of this node's own does not write it. */
  find(id: number): ClubRef | undefined {
    if (id === PUBLIC_CLUB || id === EMPTY_CLUB) return id;
    return this.own.get(id) ?? this.options.library.subjectWithId('club', id);
  }

  get(id: number): ClubRef {
    const club = this.find(id);
    if (club === undefined) throw new Refusal('club_not_found', `club not found: ${id}`);
    return club;
  }

  /** As `get`, but a small number may stand for a club that does not exist, as it may upstream. */
  refOf(id: number): ClubRef {
    return id < PLAIN_NUMBER_BOUND ? (this.find(id) ?? id) : this.get(id);
  }

  /** `undefined` for one that has no subject here: the public's, the empty one, and our own until they are used. */
  modelOf(club: ClubRef): Club | undefined {
    return typeof club === 'number' ? undefined : this.options.guard.register.club(club)?.model;
  }

  nameOf(id: number): string | undefined {
    return (
      Object.entries(BUILT_IN_CLUBS).find(([, each]) => each === id)?.[0] ??
      this.modelOf(this.get(id))?.name
    );
  }

  /** Several, if they took the name at nodes that were apart. The one that this node saw first leads. */
  named(name: string): number[] {
    const builtIn = Object.entries(BUILT_IN_CLUBS).find(([each]) => each === folded(name));
    return builtIn
      ? [builtIn[1]]
      : this.options.guard.register.named(name).map((club) => this.idOf(club));
  }

  /** Ascending by id. */
  async names({ after = -1, limit }: Page): Promise<[name: string, id: number][]> {
    const builtIn = Object.entries(BUILT_IN_CLUBS).filter(([, id]) => id > after);
    const page = { after: Math.max(after, 0), limit };
    const entries = await this.options.library.list('club', {
      ...page,
      wants: ({ summary }) => summary !== undefined,
    });
    const named = entries.map(({ id, summary }): [string, number] => [present(summary).title, id]);
    return [...builtIn, ...named].slice(0, limit);
  }

  ownerOf(id: number): number {
    const club = this.get(id);
    const model = this.modelOf(club);
    if (model !== undefined) return this.idOf(model.owner);
    return typeof club === 'number' ? club : BUILT_IN_CLUBS.admin;
  }

  membersOf(session: number, id: number): number[] {
    const { guard, accounts } = this.options;
    const club = this.get(id);
    const reader = accounts.readerOf(session);
    const isKnown =
      [PUBLIC_CLUB, this.idOf(reader)].includes(this.ownerOf(id)) ||
      guard.rights.holds(reader, club);
    if (typeof club === 'number') return [];
    if (!isKnown)
      throw new Refusal('not_authorized', `only those who hold club ${id} may list its members`);
    return guard.rights
      .membersOf(club)
      .map((member) => this.idOf(member))
      .sort((a, b) => a - b);
  }

  createGroup(session: number, name: string | undefined, description: string): number {
    checkText(description);
    if (description.length > CLUB_DESCRIPTION_LENGTH_MAX) {
      throw new Refusal(
        'invalid_argument',
        `a description has at most ${CLUB_DESCRIPTION_LENGTH_MAX} characters`,
      );
    }
    return this.create(session, { name, description });
  }

  createAccount(name: string, account: AccountKey): number {
    checkKey(account.key);
    return this.create(NO_SESSION, { name, account });
  }

  /** An account that is found by its address. The caller has checked that this is free. */
  createPerson(person: ClubCreation['person'], account: AccountKey): Hash {
    const id = this.create(NO_SESSION, { person, account });
    return present(this.options.library.subjectWithId('club', id));
  }

  checkFree(name: string): void {
    checkName(name);
    if (this.named(name).length > 0) throw new Refusal('already_exists', 'that name is taken');
  }

  setMember(session: number, id: number, memberId: number, adds: boolean): void {
    const { accounts, library, guard, writer } = this.options;
    const [subject, member] = [this.get(id), this.get(memberId)];
    const club = this.modelOf(subject);
    const isOwnGroup = id === BUILT_IN_CLUBS.access;
    if (
      typeof subject === 'number' ||
      (!isOwnGroup && club?.isAccount !== false) ||
      club?.bylaws !== undefined ||
      typeof member === 'number'
    ) {
      throw new Refusal(
        'invalid_argument',
        'only a group has members, and those are accounts or groups',
      );
    }
    const owner = club === undefined ? this.get(BUILT_IN_CLUBS.admin) : club.owner;
    if (owner !== null && owner !== accounts.readerOf(session)) {
      throw new Refusal('not_authorized', `only the owner of club ${id} may change its members`);
    }
    if (club !== undefined && !club.members.has(member) && club.members.size >= CLUB_MEMBERS_MAX) {
      throw new Refusal(
        'invalid_argument',
        `a club has at most ${CLUB_MEMBERS_MAX} members, former ones included`,
      );
    }
    if (isOwnGroup) accounts.establishOperator();
    const isGroup =
      memberId === BUILT_IN_CLUBS.access || guard.register.club(member)?.model.isAccount === false;
    const bodyFor = (): Uint8Array =>
      clubBodies.act({ type: adds ? 'add' : 'remove', member, isGroup });
    const { stored } = present(library.open(subject));
    const request = {
      session: owner === null ? NO_SESSION : session,
      key: undefined,
      assertionCount: 1,
      bodyFor,
    };
    writer.write(stored, stored.history.heads(), request);
  }

  private create(session: number, creation: ClubCreation): number {
    if (creation.name !== undefined) this.checkFree(creation.name);
    const bodyFor = (): Uint8Array => clubBodies.create(creation);
    return this.options.writer.create({ session, key: undefined, assertionCount: 1, bodyFor });
  }
}
