import { computed, type ReadonlySignal } from '@preact/signals-core';
import type { Detector } from '../gateway/protocol/frames.js';
import { Caller } from './caller.js';
import { Connection, type ConnectionState } from './connection.js';
import { Host, type HostFacts, type Storage } from './host.js';
import type { Arguments, OperationName, ResultOf, ValueOf } from './operations.js';
import type { Paged } from './paged.js';
import { keepingEqual, type Resource } from './resource.js';
import { type Account, type Credentials, Session } from './session.js';
import type { Listener } from './subscriptions.js';
import { upload, type Upload } from './upload.js';
import type { WorkSummary } from './views.js';
import { WeakCache } from './weak-cache.js';
import { Work } from './work.js';
import { type ListOptions, workCollection, workList } from './work-list.js';

const PATIENCE_MS = 15_000;

export interface ClientOptions {
  /** How long a call waits for a node to be reached. 15 seconds by default. */
  readonly patienceMs?: number;
  /** Where drafts are kept. In a browser it is `localStorage`, unless it is `null`. */
  readonly storage?: Storage | null;
  /** As `client.credentials` once had them. */
  readonly credentials?: Credentials | undefined;
}

export interface Staleness {
  /** The subscriptions whose events make it stale. */
  readonly on?: readonly (readonly [detector: Detector, target: number])[];
  readonly everyMs?: number;
}

/** A client of one library, through any of its nodes. */
export class Client {
  readonly connection: ReadonlySignal<ConnectionState>;
  /** `undefined` for the public. */
  readonly account: ReadonlySignal<Account | undefined>;
  readonly credentials: ReadonlySignal<Credentials | undefined>;
  readonly host: HostFacts;
  /** The ids of the works that this client has opened, and whose drafts are dirty. */
  readonly drafted: ReadonlySignal<readonly number[]> = computed(() => [
    ...this.caller.drafted.value.keys(),
  ]);
  private readonly caller: Caller;
  private readonly session: Session;
  private readonly worksById: WeakCache<number, Work> = new WeakCache(
    (id) => new Work(this.caller, id, (other) => this.work(other)),
  );

  /** @internal */
  constructor(
    urls: readonly string[],
    { patienceMs = PATIENCE_MS, storage, credentials }: ClientOptions,
  ) {
    const session = (this.session = new Session(() => connection));
    const connection: Connection = new Connection({
      urls,
      patienceMs,
      greet: (socket) => session.greet(socket),
    });
    const host = new Host(storage);
    session.credentials.value = credentials;
    this.caller = new Caller(connection, host, session);
    this.connection = connection.state;
    this.account = session.account;
    this.credentials = session.credentials;
    this.host = host;
    for (const fact of [host.online, host.visible]) fact.subscribe(() => connection.hurry());
    for (const cause of [host.foreignWrites, session.credentials])
      cause.subscribe(() => this.reconcileDrafts());
    void connection.keepOpen();
  }

  /** Any operation of the protocol, in its own terms: positions are code points. */
  call<Name extends OperationName>(op: Name, ...payload: Arguments<Name>): Promise<ValueOf<Name>> {
    return this.caller.call(op, ...payload);
  }

  /** As `call`, with the result's tag, and whether it was truncated. */
  request<Name extends OperationName>(
    op: Name,
    ...payload: Arguments<Name>
  ): Promise<ResultOf<Name>> {
    return this.caller.request(op, ...payload);
  }

  /** Returns what ends it. It is made again at each node, and events in between are missed. */
  subscribe(detector: Detector, target: number, listener: Listener): () => void {
    return this.caller.connection.subscriptions.add(detector, target, listener);
  }

  work(id: number): Work {
    return this.worksById.get(id);
  }

  works(ids: readonly number[]): Resource<readonly WorkSummary[]> {
    return workCollection(this.caller, ids);
  }

  list(options: ListOptions = {}): Paged<WorkSummary> {
    return workList(this.caller, options);
  }

  async create(
    text: string,
    clubs: { readonly readClub?: number; readonly editClub?: number } = {},
  ): Promise<Work> {
    return this.work(
      await this.call('work_create', {
        edition: { text },
        read_club: clubs.readClub,
        edit_club: clubs.editClub,
      }),
    );
  }

  /** A resource of any calls. Its value must be fit for JSON, by which it is compared. */
  resource<Value>(
    read: () => Promise<Value>,
    { on = [], everyMs }: Staleness = {},
  ): Resource<Value> {
    const { caller } = this;
    return caller.resource({
      load: keepingEqual(read),
      watch: (invalidate) => [
        ...on.map(([detector, target]) => caller.on(detector, target, invalidate)),
        ...(everyMs === undefined ? [] : [caller.every(everyMs, invalidate)]),
      ],
    });
  }

  /** With a work, only that one's readers may read it. */
  upload(blob: Blob, { workId }: { readonly workId?: number } = {}): Upload {
    const query = (): string => queryOf({ work_id: workId, ticket: this.session.ticket.peek() });
    return upload(this.caller.connection, blob, (gateway) => `${gateway}/blobs${query()}`);
  }

  /** Where a blob can be fetched as this account; `undefined` while there is no node. It reads signals. */
  blobUrl(hash: string): string | undefined {
    const state = this.connection.value;
    const query = queryOf({ ticket: this.session.ticket.value });
    return state.status === 'connected'
      ? `${state.url}/blobs/${encodeURIComponent(hash)}${query}`
      : undefined;
  }

  /** It signs in to the new account, unless the client has one. */
  createAccount(name: string, password: string): Promise<Account> {
    return this.session.createAccount(name, password);
  }

  signIn(name: string, password: string): Promise<Account> {
    return this.session.signIn(name, password);
  }

  /** At the present node only. At any other, the client is the public. */
  signInAsOperator(token: string): Promise<Account> {
    return this.session.signInAsOperator(token);
  }

  changePassword(password: string): Promise<void> {
    return this.session.changePassword(password);
  }

  /** Withdrawing the grant also ends the account's other sessions at this node. */
  signOut(options: { readonly withdrawsGrant?: boolean } = {}): Promise<void> {
    return this.session.signOut(options);
  }

  /** More nodes to fail over to. Each one that is used is trusted to write as the account. */
  addNodes(urls: readonly string[]): void {
    this.caller.connection.addNodes(urls);
  }

  close(): void {
    this.caller.connection.close();
    this.caller.host.close();
  }

  private reconcileDrafts(): void {
    for (const work of this.worksById.alive()) work.reconcileDraft();
  }
}

/** It returns at once, and connects to the first of these nodes that answers. */
export function connect(urls: string | readonly string[], options: ClientOptions = {}): Client {
  return new Client(typeof urls === 'string' ? [urls] : urls, options);
}

function queryOf(fields: Readonly<Record<string, string | number | undefined>>): string {
  const given = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${value}`,
  );
  return given.length === 0 ? '' : `?${given.join('&')}`;
}
