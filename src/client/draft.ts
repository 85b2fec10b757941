import { batch, computed, type ReadonlySignal, signal } from '@preact/signals-core';
import type { Caller } from './caller.js';
import type { DraftStore, Sent, Unsaved } from './draft-store.js';
import { hasCode, XudanuError } from './errors.js';
import { deltaBetween, Offsets, type Patch, type Range } from './offsets.js';
import type { RequestKey } from './operations.js';
import type { Snapshot, Snapshots } from './snapshots.js';

export interface MergePreview {
  readonly text: string;
  readonly conflicts: readonly (Range & { readonly wordings: readonly string[] })[];
}

export interface DraftOptions {
  readonly caller: Caller;
  readonly workId: number;
  readonly snapshots: Snapshots;
  /** What it shows while it has no edits. */
  readonly origin: ReadonlySignal<Snapshot | undefined>;
  /** Brings `origin` up to a save, which made that version. */
  readonly saved: (version: string) => Promise<unknown>;
  readonly store: DraftStore | undefined;
  readonly dirtied?: (isDirty: boolean) => void;
}

/** A text that is being edited. Saving merges it with whatever the work has become. */
export class Draft {
  private readonly unsaved = signal<Unsaved | undefined>(undefined);
  private readonly saving = signal<Promise<void> | undefined>(undefined);
  /** A preview and the save after it share one, so that they agree. */
  private nextKey: RequestKey | undefined;

  /** The origin is watched under the edits too, so that it is up to date when they go. */
  private readonly shown = computed(() => {
    const origin = this.options.origin.value;
    return this.unsaved.value ?? origin;
  });

  /** `undefined` until the work has been read. */
  readonly text: ReadonlySignal<string | undefined> = computed(() => this.shown.value?.text);
  /** The version that it is made from. */
  readonly version: ReadonlySignal<string | undefined> = computed(() => this.shown.value?.version);
  readonly isDirty: ReadonlySignal<boolean> = computed(() => this.unsaved.value !== undefined);
  readonly isSaving: ReadonlySignal<boolean> = computed(() => this.saving.value !== undefined);

  /** @internal */
  constructor(private readonly options: DraftOptions) {
    this.reconcile();
  }

  /** @internal Takes up what another tab has stored, or the draft of the account that is now signed in. */
  reconcile(): void {
    const { store, caller } = this.options;
    if (store !== undefined)
      this.show(store.reconcile(this.unsaved.peek(), caller.session.ownerId));
  }

  set(text: string): void {
    const origin = this.options.origin.peek();
    const present: Unsaved | undefined =
      this.unsaved.peek() ?? (origin && { version: origin.version, text: origin.text });
    if (present === undefined) throw notRead();
    if (text === present.text) return;
    const isAhead = present.sent !== undefined;
    const isUndone = !isAhead && present.version === origin?.version && text === origin.text;
    this.become(isUndone ? undefined : { ...present, text, isAhead });
  }

  /** All their ranges are of the present text, and they must be ascending. */
  patch(...patches: readonly Patch[]): void {
    const before = this.text.peek();
    if (before === undefined) throw notRead();
    let [after, reach] = ['', 0];
    for (const { start, end, text } of patches) {
      if (!(reach <= start && start <= end && end <= before.length)) {
        throw new XudanuError(
          'invalid_argument',
          `${start} to ${end} is out of order, or outside a text of ${before.length}`,
        );
      }
      after += before.slice(reach, start) + text;
      reach = end;
    }
    this.set(after + before.slice(reach));
  }

  /** Discards the edits. A save that has already reached a node stands. */
  reset(): void {
    this.become(undefined);
  }

  /** Makes one revision of the edits so far. Editing may go on meanwhile, and a failure loses nothing. */
  save(): Promise<void> {
    const turn = (): Promise<void> => this.saveAll();
    const saving = (this.saving.peek()?.then(turn, turn) ?? turn()).finally(() => {
      if (this.saving.peek() === saving) this.saving.value = undefined;
    });
    return (this.saving.value = saving);
  }

  /** Makes edits and saves them. If either fails, the draft is put back as it was. */
  async transaction(edit: (draft: Pick<Draft, 'text' | 'set' | 'patch'>) => void): Promise<void> {
    if (this.saving.peek() !== undefined || this.unsaved.peek()?.sent !== undefined)
      await this.save();
    const before = this.unsaved.peek();
    try {
      batch(() => this.orBackTo(before, () => edit(this)));
      await this.save();
    } catch (error) {
      this.become(before);
      throw error;
    }
  }

  /** What saving would make of the work now. */
  async preview(): Promise<MergePreview> {
    const { caller, workId: work_id, snapshots } = this.options;
    const { version: base_version, text } =
      this.unsaved.peek() ?? this.options.origin.peek() ?? (await snapshots.current());
    const { sent, isAhead } = this.unsaved.peek() ?? {};
    if (isAhead === true)
      throw new XudanuError(
        'connection_lost',
        'the outcome of the last save is unknown; save again',
      );
    const ops = sent?.ops ?? deltaBetween((await snapshots.at(base_version)).text, text);
    const request_key = sent?.key ?? (this.nextKey ??= caller.newKey());
    const merged = await caller.call('work_preview_merge', {
      work_id,
      base_version,
      ops,
      request_key,
    });
    const offsets = new Offsets(merged.text);
    const conflicts = merged.conflicts.map((each) => ({
      ...offsets.rangeOf(each),
      wordings: each.alternatives,
    }));
    return { text: merged.text, conflicts };
  }

  /** Within a batch, so that no watcher sees half of it. */
  private orBackTo(before: Unsaved | undefined, edit: () => void): void {
    try {
      edit();
    } catch (error) {
      this.become(before);
      throw error;
    }
  }

  private async saveAll(): Promise<void> {
    const { caller, snapshots } = this.options;
    await this.send({ mayBeTaken: true });
    const version = this.unsaved.peek()?.version;
    if (version === undefined) return;
    const base = await snapshots.at(version);
    await caller.connection.ready();
    const unsaved = this.unsaved.peek();
    // Meanwhile it may have been discarded, or sent by another tab.
    if (unsaved?.version !== version || unsaved.sent !== undefined) return this.saveAll();
    const ops = deltaBetween(base.text, unsaved.text);
    const sent = { key: this.nextKey ?? caller.newKey(), ops, author: caller.author };
    this.nextKey = undefined;
    this.become(ops.length === 0 ? undefined : { ...unsaved, sent, isAhead: false }, {
      isUrgent: true,
    });
    await this.send({ mayBeTaken: false });
  }

  private async send(fate: { mayBeTaken: boolean }): Promise<void> {
    const { version: base, sent } = this.unsaved.peek() ?? {};
    if (base === undefined || sent === undefined) return;
    const settle = (next: (now: Unsaved) => Unsaved | undefined): void => {
      const now = this.awaiting(sent);
      if (now !== undefined) this.become(next(now), { isUrgent: true });
    };
    try {
      const version = await this.merge(base, sent, fate);
      if (version === undefined) return;
      await this.options.saved(version);
      settle(({ text, isAhead }) => (isAhead === true ? { version, text } : undefined));
    } catch (error) {
      // What no node has taken is forgotten, or words that are deleted next would still be saved.
      if (!fate.mayBeTaken || hasCode(error, 'invalid_argument'))
        settle(({ version, text }) => ({ version, text }));
      throw error;
    }
  }

  /** Returns the version that the edit makes of its base; `undefined` if it is no longer wanted. */
  private merge(
    base_version: string,
    sent: Sent,
    fate: { mayBeTaken: boolean },
  ): Promise<string | undefined> {
    const { caller, workId: work_id } = this.options;
    const { key: request_key, ops, author } = sent;
    // A revision's number holds only at one node.
    return caller.connection.persist(async (port) => {
      if (this.awaiting(sent) === undefined) return undefined;
      caller.checkAuthor(author);
      const revision = await port
        .call('work_merge_delta', { work_id, base_version, ops, request_key })
        .catch((error: unknown) => {
          fate.mayBeTaken ||= hasCode(error, 'connection_lost');
          throw error;
        });
      fate.mayBeTaken = true;
      const [made] = await port.call('work_history', { work_id, before: revision + 1, limit: 1 });
      return made?.version;
    });
  }

  private awaiting({ key }: Sent): Unsaved | undefined {
    const now = this.unsaved.peek();
    return now?.sent?.key.client_id === key.client_id && now.sent.key.counter === key.counter
      ? now
      : undefined;
  }

  private become(unsaved: Unsaved | undefined, keeping?: { isUrgent: boolean }): void {
    this.options.store?.keep(unsaved, keeping);
    this.show(unsaved);
  }

  private show(unsaved: Unsaved | undefined): void {
    const wasDirty = this.unsaved.peek() !== undefined;
    this.unsaved.value = unsaved;
    if (wasDirty !== (unsaved !== undefined)) this.options.dirtied?.(!wasDirty);
  }
}

function notRead(): XudanuError {
  return new XudanuError(
    'invalid_argument',
    'the work has not been read yet; await work.content.get()',
  );
}
