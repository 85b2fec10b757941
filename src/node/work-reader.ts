import type { Edition } from '../content/edition.js';
import type { Attribution } from '../content/work-view.js';
import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import type { CatalogEntry, Page, Summary } from './catalog.js';
import type { Byline } from './credits.js';
import type { Replica } from './replica.js';
import { checkRevision, viewAt } from './stored-work.js';
import { SubjectReader } from './subject-reader.js';
import { encodeVersion, refsOf } from './version.js';

export interface ListedWork extends CatalogEntry {
  readonly summary: Summary;
}

export interface ConflictEntry {
  readonly id: number;
  readonly start: number;
  readonly end: number;
  readonly alternatives: readonly (Edition & Byline)[];
}

export type AttributionEntry = Attribution & Byline;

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

  edition(id: number): Edition {
    return this.open(id).work.view().edition();
  }

  editionAtRevision(id: number, revision: number): Edition | undefined {
    const { work, lastRevision } = this.open(id);
    return revision > lastRevision ? undefined : work.at(revision).edition();
  }

  /** The version that names the work as it was at a revision, by default the last. */
  versionUpTo(id: number, revision: number | undefined): string {
    const stored = this.open(id);
    checkRevision(stored, revision ?? 0);
    const heads = stored.history.headsUpTo(revision ?? stored.lastRevision);
    return encodeVersion(stored.subject, refsOf(stored, heads));
  }

  editionAtVersion(id: number, version: string): Edition {
    return viewAt(this.open(id), version).edition();
  }

  /** Up to `limit` conflicts, from an offset on. */
  conflicts(id: number, start: number, limit: number): ConflictEntry[] {
    const { work, log } = this.open(id);
    const all = work.view().conflicts();
    const conflicts = all.filter((conflict) => conflict.start >= start).slice(0, limit);
    const edits = conflicts.flatMap(({ alternatives }) => alternatives.map(({ edit }) => edit));
    const bylineOf = this.credits.bylinesOf(log, edits);
    return conflicts.map(({ id, start, end, alternatives }) => {
      const credited = alternatives.map(({ text, elements, edit }) => ({
        text,
        elements,
        ...bylineOf(edit),
      }));
      return { id, start, end, alternatives: credited };
    });
  }

  /** Up to `limit` stretches of the text, from an offset on. */
  attribution(id: number, start: number, limit: number): AttributionEntry[] {
    const { work, log } = this.open(id);
    const view = work.view();
    if (start >= view.length()) return [];
    const stretches = view.attribution({ start, end: view.length() }, limit);
    const bylineOf = this.credits.bylinesOf(
      log,
      stretches.map(({ revision }) => revision),
    );
    return stretches.map((stretch) => ({ ...stretch, ...bylineOf(stretch.revision) }));
  }
}
