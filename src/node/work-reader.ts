import type { Attribution } from '../content/work-view.js';
import type { NodeId } from '../ledger/identity.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { present } from '../runtime/invariant.js';
import type { CatalogEntry, Page, Summary } from './catalog.js';
import type { Replica } from './replica.js';
import { SubjectReader } from './subject-reader.js';
import { headsOf } from './version.js';

export interface ListedWork extends CatalogEntry {
  readonly summary: Summary;
}

export interface ConflictEntry {
  readonly id: number;
  readonly start: number;
  readonly end: number;
  readonly alternatives: readonly { readonly text: string; readonly node: NodeId }[];
}

export interface AttributionEntry extends Attribution {
  readonly node: NodeId;
}

export class WorkReader extends SubjectReader<'work'> {
  constructor(replica: Replica, self: NodeId) {
    super('work', replica, self);
  }

  async list(page: Page): Promise<ListedWork[]> {
    const { library } = this.replica;
    return (await library.list('work', page)).map((listed) => {
      const entry = listed.summary === undefined ? library.summarize(listed.subject) : listed;
      return { ...entry, summary: present(entry.summary) };
    });
  }

  text(id: number): string {
    return this.open(id).work.view().text();
  }

  textAtRevision(id: number, revision: number): string | undefined {
    const { work, lastRevision } = this.open(id);
    return revision > lastRevision ? undefined : work.view(work.history.headsUpTo(revision)).text();
  }

  textAtVersion(id: number, version: string): string {
    const stored = this.open(id);
    return stored.work.view(headsOf(stored, version)).text();
  }

  /** Up to `limit` conflicts, from an offset on. */
  conflicts(id: number, start: number, limit: number): ConflictEntry[] {
    const { work, log } = this.open(id);
    const all = work.view().conflicts();
    const conflicts = all.filter((conflict) => conflict.start >= start).slice(0, limit);
    const edits = conflicts.flatMap(({ alternatives }) => alternatives.map(({ edit }) => edit));
    const nodeOf = this.nodesOf(log, edits);
    return conflicts.map(({ id, start, end, alternatives }) => {
      const credited = alternatives.map(({ text, edit }) => ({ text, node: nodeOf(edit) }));
      return { id, start, end, alternatives: credited };
    });
  }

  /** Up to `limit` stretches of the text, from an offset on. */
  attribution(id: number, start: number, limit: number): AttributionEntry[] {
    const { work, log } = this.open(id);
    const stretches = work.view().attribution(start, limit);
    const nodeOf = this.nodesOf(
      log,
      stretches.map(({ revision }) => revision),
    );
    return stretches.map((stretch) => ({ ...stretch, node: nodeOf(stretch.revision) }));
  }

  /** Looks the revisions up in order, so that each segment of the log is read once. */
  private nodesOf(log: SubjectLog, revisions: readonly number[]): (revision: number) => NodeId {
    const ascending = [...new Set(revisions)].sort((a, b) => a - b);
    const nodes = new Map(ascending.map((revision) => [revision, this.credit(log, revision).node]));
    return (revision) => present(nodes.get(revision));
  }
}
