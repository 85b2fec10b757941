import { signal, untracked } from '@preact/signals-core';
import type { Detector } from '../gateway/protocol/frames.js';
import type { Caller } from './caller.js';
import { Draft } from './draft.js';
import { DraftStore } from './draft-store.js';
import { hasCode } from './errors.js';
import type { Range } from './offsets.js';
import { type Paged, PagedResource } from './paged.js';
import { type Invalidate, keepingEqual, type Resource } from './resource.js';
import { type Marks, type Snapshot, Snapshots } from './snapshots.js';
import * as views from './views.js';

const HISTORY_PAGE_SIZE = 100;

/** A range of a work, at a version. */
export interface Passage extends Range {
  readonly workId: number;
  readonly version: string;
}

export interface Comparison {
  readonly versions: readonly [string, string];
  /** Each run of text that both have, the longest first. */
  readonly runs: readonly (readonly [Range, Range])[];
  readonly isTruncated: boolean;
}

/** One work. Each of its resources is read again only at the events that bear on it. */
export class Work {
  readonly content: Resource<Snapshot>;
  readonly status: Resource<views.WorkStatus>;
  readonly links: Resource<Marks<views.Link>>;
  readonly conflicts: Resource<Marks<views.Conflict>>;
  readonly attribution: Resource<Marks<views.Stretch>>;
  /** The newest first. */
  readonly history: Paged<views.Revision>;
  /** The works that share passages with it. Only its own revisions make it stale. */
  readonly refs: Resource<readonly views.Ref[]>;
  private readonly snapshots: Snapshots;
  private ownDraft: Draft | undefined;
  /** It gives what stops the grab from being taken again. */
  private grabbing: Promise<() => void> | undefined;

  /** @internal */
  constructor(
    private readonly caller: Caller,
    readonly id: number,
    private readonly workOf: (id: number) => Work,
  ) {
    const work_id = id;
    const snapshots = (this.snapshots = new Snapshots(caller, id));
    this.content = this.resource(async (previous) => {
      const snapshot = await snapshots.current();
      return snapshot.version === previous?.version ? previous : snapshot;
    }, 'revision');
    this.status = this.resource(
      keepingEqual(async () => views.statusOf(await caller.call('work_status', { work_id }))),
      'status',
    );
    const links = (): Promise<Marks<views.Link>> =>
      snapshots.marks(
        (port) => port.call('link_list_for_work', { work_id }),
        (link, offsets) => views.linkOf(id, link, offsets),
      );
    this.links = caller.resource({
      load: keepingEqual(links),
      watch: (invalidate) => [
        ...this.watching(invalidate, 'links'),
        // A revision moves their ranges.
        caller.on(
          'revision',
          id,
          invalidate,
          () => this.links.value.peek()?.items.some(({ here }) => here.range) !== false,
        ),
      ],
    });
    this.conflicts = this.resource(
      keepingEqual(() =>
        snapshots.marks((port) => port.call('work_conflicts', { work_id }), views.conflictOf),
      ),
      'revision',
    );
    this.attribution = this.resource(
      () => snapshots.marks((port) => port.call('work_attribution', { work_id }), views.stretchOf),
      'revision',
    );
    this.refs = this.resource(
      keepingEqual(async () => (await caller.call('work_find_refs', { work_id })).map(views.refOf)),
      'revision',
    );
    this.history = new PagedResource(caller, HISTORY_PAGE_SIZE, (wanted) => ({
      watch: (invalidate) => this.watching(invalidate, 'revision'),
      async load() {
        const items = (await caller.call('work_history', { work_id, limit: wanted() })).map(
          views.revisionOf,
        );
        return { items, hasMore: items.at(-1)?.number !== 0 };
      },
    }));
  }

  /** It follows the work until it is edited, and is kept in the client's storage until it is saved. */
  get draft(): Draft {
    return (this.ownDraft ??= untracked(() => this.newDraft()));
  }

  /** @internal */
  reconcileDraft(): void {
    this.ownDraft?.reconcile();
  }

  /** The work at a version, or at a revision of this node's. */
  at(state: string | number): Promise<Snapshot> {
    return typeof state === 'string' ? this.snapshots.at(state) : this.snapshots.atRevision(state);
  }

  /** A draft that starts from any state, by default the present one, and follows only its own saves. */
  async branch(state?: string | number): Promise<Draft> {
    const { caller, id: workId, snapshots } = this;
    const origin = signal(await (state === undefined ? snapshots.current() : this.at(state)));
    const saved = async (version: string): Promise<unknown> =>
      (origin.value = await snapshots.at(version));
    return new Draft({ caller, workId, snapshots, origin, saved, store: undefined });
  }

  /** Tells others that this client is editing. It is taken again at each node, if it is free there. */
  async grab(): Promise<void> {
    const grabbing = (this.grabbing ??= this.takeGrab());
    await grabbing.catch((error: unknown) => {
      if (this.grabbing === grabbing) this.grabbing = undefined;
      throw error;
    });
  }

  async release(): Promise<void> {
    const { grabbing } = this;
    if (grabbing === undefined) return;
    this.grabbing = undefined;
    grabbing.then(
      (end) => end(),
      () => undefined,
    );
    if (this.caller.connection.state.peek().status !== 'connected') return;
    await this.caller.call('work_release', { work_id: this.id }).catch((error: unknown) => {
      if (!hasCode(error, 'not_grabbed', 'already_grabbed', 'not_authorized', 'connection_lost'))
        throw error;
    });
  }

  /** Makes a new revision with an earlier one's text, and its authors. */
  async restore(number: number): Promise<void> {
    const wasGrabbed = this.grabbing !== undefined;
    await this.grab();
    try {
      await this.caller.call('work_restore', { work_id: this.id, number });
    } finally {
      if (!wasGrabbed) await this.release();
    }
  }

  /** `version` is that in which the conflict was seen. The wording is one of its own, by index, or any text. */
  async resolve(
    conflict: views.Conflict,
    version: string,
    wording: number | string,
  ): Promise<void> {
    const choice =
      typeof wording === 'string'
        ? { text: wording }
        : { text: conflict.wordings[wording]?.text ?? '', alternative: wording };
    await this.caller.call('work_resolve', {
      work_id: this.id,
      conflict_id: conflict.id,
      base_version: version,
      ...choice,
    });
  }

  /** Links this work, or a passage of it, to a work or a passage. Returns the link's id. */
  async link(to: number | Passage, from?: Omit<Passage, 'workId'>): Promise<number> {
    const isWhole = typeof to === 'number';
    return this.caller.call('link_create', {
      ...{ origin: this.id, destination: isWhole ? to : to.workId },
      origin_ref: from && (await this.inCodePoints(from)),
      destination_ref: isWhole ? undefined : await this.workOf(to.workId).inCodePoints(to),
    });
  }

  /** Copies a passage in, with its source: at an offset in a version, or else at the end. */
  async quote(
    passage: Passage,
    at?: { readonly index: number; readonly version: string },
  ): Promise<void> {
    const {
      start,
      end,
      version: source_version,
    } = await this.workOf(passage.workId).inCodePoints(passage);
    const { version, text } = await (at === undefined
      ? this.snapshots.current()
      : this.at(at.version));
    const position = (await this.snapshots.offsetsAt(version)).positionOf(at?.index ?? text.length);
    const source = { source_work_id: passage.workId, source_version, start, end };
    await this.caller.call('work_transclude', {
      work_id: this.id,
      base_version: version,
      position,
      ...source,
    });
  }

  /** The runs of at least `minLength` code points that it shares with another. */
  compare(otherId: number, minLength: number): Resource<Comparison> {
    const { caller, id, snapshots } = this;
    const other = this.workOf(otherId);
    const asked = { work_a: id, work_b: otherId, min_length: minLength };
    return caller.resource({
      watch: (invalidate) => [this, other].flatMap((work) => work.watching(invalidate, 'revision')),
      async load() {
        const left = await snapshots.around(() =>
          other.snapshots.around(() => caller.request('find_shared_regions', asked)),
        );
        const right = left.result;
        const runs = right.result.value.map(
          ({ start_a, end_a, start_b, end_b }): [Range, Range] => [
            left.offsets.rangeOf({ start: start_a, end: end_a }),
            right.offsets.rangeOf({ start: start_b, end: end_b }),
          ],
        );
        return {
          versions: [left.version, right.version],
          runs,
          isTruncated: right.result.truncated === true,
        };
      },
    });
  }

  private newDraft(): Draft {
    const { caller, id: workId, snapshots, content } = this;
    const store = new DraftStore(caller.host, workId, caller.session.ownerId);
    // The save stands even if the work cannot be read just now.
    const saved = (): Promise<unknown> => content.get().catch(() => undefined);
    const dirtied = (isDirty: boolean): void => {
      const drafted = new Map(caller.drafted.peek()).set(workId, this);
      if (!isDirty) drafted.delete(workId);
      caller.drafted.value = drafted;
    };
    return new Draft({ caller, workId, snapshots, origin: content.value, saved, store, dirtied });
  }

  private async takeGrab(): Promise<() => void> {
    const grab = (): Promise<unknown> =>
      this.caller.connection.persist(
        async (port) => this.grabbing && port.call('work_grab', { work_id: this.id }),
      );
    await grab();
    const { renewal } = this.caller.connection;
    const first = renewal.peek();
    return renewal.subscribe((now) => now === first || void grab().catch(() => undefined));
  }

  private async inCodePoints({
    version,
    ...range
  }: Omit<Passage, 'workId'>): Promise<Omit<Passage, 'workId'>> {
    return { version, ...(await this.snapshots.offsetsAt(version)).positionsOf(range) };
  }

  private resource<Value>(
    load: (previous: Value | undefined) => Promise<Value>,
    detector: Detector,
  ): Resource<Value> {
    return this.caller.resource({
      load,
      watch: (invalidate) => this.watching(invalidate, detector),
    });
  }

  private watching(invalidate: Invalidate, detector: Detector): (() => void)[] {
    return [this.caller.on(detector, this.id, invalidate), this.caller.onRights(invalidate)];
  }
}
