import { signal } from '@preact/signals-core';
import type { Connection } from './connection.js';
import { XudanuError } from './errors.js';
import type { Host } from './host.js';
import { randomHex } from './keys.js';
import { valueOf } from './node-socket.js';
import {
  type Arguments,
  type OperationName,
  repeatable,
  type RequestKey,
  type ResultOf,
  type ValueOf,
} from './operations.js';
import { type Invalidate, LiveResource, type Source } from './resource.js';
import type { Session } from './session.js';
import type { DetectorEvent } from '../gateway/protocol/events.js';
import type { Detector } from '../gateway/protocol/frames.js';

const CLIENT_ID_BYTES = 16;

/** What all parts of a client share: its calls, and the means to make resources. */
export class Caller {
  /** By work. They are held here, since one that cannot be stored is nowhere else. */
  readonly drafted = signal<ReadonlyMap<number, object>>(new Map());
  private readonly id = randomHex(CLIENT_ID_BYTES);
  private counter = 0;

  constructor(
    readonly connection: Connection,
    readonly host: Host,
    readonly session: Session,
  ) {}

  readonly newKey = (): RequestKey => ({ client_id: this.id, counter: this.counter++ });

  async request<Name extends OperationName>(
    op: Name,
    ...[given]: Arguments<Name>
  ): Promise<ResultOf<Name>> {
    const { payload, isRepeatable } = repeatable(op, given, this.newKey);
    if (!isRepeatable) return (await this.connection.ready()).request(op, payload);
    const isKeyed = payload !== given;
    let first: { readonly author: number | undefined } | undefined;
    return this.connection.persist((socket) => {
      if (isKeyed) this.checkAuthor((first ??= { author: this.author }).author);
      return socket.request(op, payload);
    });
  }

  /** As whom the present node takes a write. */
  get author(): number | undefined {
    return this.session.account.peek()?.id;
  }

  /** The same key from another author is another change. An operator is one only at its own node. */
  checkAuthor(author: number | undefined): void {
    if (author === this.author) return;
    throw new XudanuError(
      'connection_lost',
      'it may have been made, and can be sent again only by the same author',
    );
  }

  async call<Name extends OperationName>(
    op: Name,
    ...payload: Arguments<Name>
  ): Promise<ValueOf<Name>> {
    return valueOf(await this.request(op, ...payload));
  }

  resource<Value>(source: Source<Value>): LiveResource<Value> {
    return new LiveResource(this.connection, source);
  }

  /** Invalidates at each event of a detector, or at those that pass a test. */
  on(
    detector: Detector,
    target: number,
    invalidate: Invalidate,
    passes: (event: DetectorEvent) => boolean = () => true,
  ): () => void {
    return this.connection.subscriptions.add(detector, target, (event) => {
      if (passes(event)) invalidate(event.type);
    });
  }

  onRights(invalidate: Invalidate): () => void {
    return this.on('library', 0, invalidate, ({ type }) => type === 'rights_changed');
  }

  /** It rests while the page is hidden. */
  every(periodMs: number, invalidate: Invalidate): () => void {
    const timer = setInterval(() => this.host.visible.peek() && invalidate('poll'), periodMs);
    return () => clearInterval(timer);
  }
}
