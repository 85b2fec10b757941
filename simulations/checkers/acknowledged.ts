import type { Port } from '../../src/cli/port.js';
import type { Site } from '../clients/site.js';
import type { Findings } from './findings.js';
import { type Library, LISTED, readVersions } from './library.js';
import { readRecordVersions } from './records.js';

export interface Write {
  readonly kind: 'work' | 'document' | 'link' | 'record' | 'label' | 'path';
  readonly id: number | string;
  /** Its number at the node that acknowledged it. */
  readonly revision?: number;
  /** The word that it wrote. */
  readonly mark?: string | undefined;
  /** Unknown if the node died before the client could ask. */
  version?: string | undefined;
}

export interface Upload {
  readonly hash: string;
  /** In base64. */
  readonly data: string;
}

interface Promised {
  readonly write: Write;
  readonly origin: string;
  /** The nodes whose disks are known to hold it, and since when. */
  readonly holders: Map<string, number>;
}

type Versions = ReadonlyMap<Write['id'], readonly string[]>;

/** Every write that a node has acknowledged, and which disks hold it. */
export class Acknowledged {
  /** Counts what has been noted, to tell what came before a backup. */
  moment = 0;
  /** The API key that reads the organisation, once there is one. */
  ownersKey: string | undefined;
  /** Each label, with a word that some client has tried to put it on. */
  readonly labelled = new Set<string>();
  private readonly promised: Promised[] = [];
  private readonly removed = new Set<string>();
  private readonly deleted = new Set<Write['id']>();
  private uploads: (Upload & { readonly origin: string; readonly moment: number })[] = [];

  constructor(private readonly findings: Findings) {}

  get count(): number {
    return this.promised.length;
  }

  note(origin: string, write: Write): Write {
    this.promised.push({ write, origin, holders: new Map([[origin, ++this.moment]]) });
    return write;
  }

  noteLink(origin: string, id: number): void {
    this.note(origin, { kind: 'link', id, version: LISTED });
  }

  /** Some client has tried to delete this link or record, so it may be gone. */
  noteDeleted(id: Write['id']): void {
    this.deleted.add(id);
  }

  noteBlob(origin: string, upload: Upload): void {
    this.uploads.push({ ...upload, origin, moment: ++this.moment });
  }

  /** The blobs that these nodes took, and whose disks have not been lost since. */
  uploadsAt(names: readonly string[]): Upload[] {
    return this.uploads.filter(({ origin }) => names.includes(origin));
  }

  /** Some client has tried to delete these words, so they may be gone. */
  noteRemoved(marks: readonly string[]): void {
    for (const mark of marks) this.removed.add(mark);
  }

  /** What a node holds of all that can be acknowledged. */
  async versionsAt(site: Site, port: Port): Promise<Versions> {
    const versions = await readVersions(port);
    return new Map<Write['id'], string[]>([
      ...versions,
      ...(await readRecordVersions(site, this.ownersKey)),
    ]);
  }

  noteHeld(name: string, versions: Versions): void {
    for (const { write, holders } of this.promised) {
      const isHeld = write.version !== undefined && versions.get(write.id)?.includes(write.version);
      if (isHeld === true && !holders.has(name)) holders.set(name, ++this.moment);
    }
  }

  /** A disk has gone back to how it was at a moment; 0 is empty. */
  forget(name: string, moment: number): void {
    for (const { holders } of this.promised)
      if ((holders.get(name) ?? 0) > moment) holders.delete(name);
    this.uploads = this.uploads.filter(
      (upload) => upload.origin !== name || upload.moment <= moment,
    );
  }

  /** A node must have what its own disk held at a moment, before anyone could have sent it again. */
  checkOwn(name: string, versions: Versions, moment: number): void {
    for (const promise of this.promised) {
      if ((promise.holders.get(name) ?? Infinity) <= moment)
        this.checkHeld(name, promise, versions);
    }
  }

  /** A member must have what any honest member's disk held. */
  checkMember(
    name: string,
    members: readonly string[],
    versions: Versions,
    library: Library,
  ): void {
    for (const promise of this.promised) {
      if (!members.some((member) => promise.holders.has(member))) continue;
      this.checkHeld(name, promise, versions);
      const { id, mark } = promise.write;
      const work = typeof id === 'number' ? library.works.get(id) : undefined;
      if (work === undefined || mark === undefined || this.removed.has(mark)) continue;
      const shown = work.text.split(mark).length - 1;
      const isListed = work.conflicts.some(({ alternatives }) =>
        alternatives.some(({ text }) => text.includes(mark)),
      );
      if (shown === 1 || (shown === 0 && isListed)) continue;
      this.findings.report(
        'durability',
        `${name} has the word ${mark}, which nobody deleted, ${shown} times in work ${id}`,
      );
    }
  }

  private checkHeld(name: string, { write, origin }: Promised, versions: Versions): void {
    const { kind, id, version, revision = 0 } = write;
    const held = versions.get(id) ?? [];
    const isHeld =
      version === undefined
        ? held.length > (name === origin ? revision : 0)
        : held.includes(version);
    if (!isHeld && !this.deleted.has(id))
      this.findings.report(
        'durability',
        `${name} lacks a write to ${kind} ${id} that ${origin} acknowledged`,
      );
  }
}
