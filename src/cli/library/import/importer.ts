// Makes one file's work agree with it.
import { hashOfBytes } from '../../../blobs/hashing.js';
import { BUILT_IN_CLUBS } from '../../../node/clubs.js';
import { CallError, type Port } from '../../port.js';
import { RefusedCall } from '../../remote-node.js';
import type { Content, Image } from './contents.js';
import { Creations } from './creations.js';
import { readBytes } from './files.js';
import { type Imported, JOURNAL_NAME } from './journal.js';
import type { Journals } from './journals.js';
import { requireOperator } from './readers.js';
import { revise, versionOf } from './revising.js';
import { Stamp } from './stamp.js';
import type { Source } from './walk.js';

export interface Outcome {
  readonly work_id: number;
  readonly status: 'created' | 'revised' | 'unchanged';
}

export interface Target {
  readonly node: Port;
  readonly federation: string | null;
  readonly journals: Journals;
  /** The club that `--readers` gave this time. */
  readonly readers: number | undefined;
}

type Written = Outcome & { readonly version: string };

export class Importer {
  private readonly node: Port;
  private readonly creations: Creations;
  private uploads: Promise<unknown> = Promise.resolve();

  constructor(private readonly target: Target) {
    this.node = target.node;
    this.creations = new Creations(target.node);
  }

  async import({ folder, name }: Source, { text, images }: Content): Promise<Outcome> {
    const { federation, readers, journals } = this.target;
    const journal = journals.of(folder);
    const hash = hashOfBytes(Buffer.from(text));
    const entry = journal.get(name);
    const known = await this.heldHere(entry?.imported);
    const wasCutOff = entry?.pending === true;

    if (known?.hash === hash && !wasCutOff && journal.isKept) {
      await this.restrict(known.work_id);
      return { work_id: known.work_id, status: 'unchanged' };
    }

    journal.set({ name, imported: entry?.imported, pending: true });
    const { isKept } = journal;
    const stamp = new Stamp(journal, name);
    const isProbablyNew = entry === undefined && isKept;
    const id =
      known?.work_id ??
      (await (isProbablyNew
        ? this.creations.findByTitle(stamp, text)
        : this.creations.find(stamp)));

    let written: Written;
    if (id === undefined) {
      written = await this.create(stamp, text, readers ?? journals.readersOf(folder));
    } else {
      // First, so that the new text is never open to more than it should be.
      await this.restrict(id);
      const revising = { work_id: id, stamp, text, recorded: known?.version, isKept };
      const { version, hasWritten } = await revise(this.node, revising);
      written = { work_id: id, version, status: hasWritten ? 'revised' : 'unchanged' };
    }

    const { work_id, version, status } = written;
    const isSettled = status === 'unchanged' && !wasCutOff;
    for (const image of images) {
      if (isSettled && (await this.node.call('blob_exists', { content_hash: image.hash })))
        continue;
      await this.upload(work_id, image);
    }
    journal.set({ name, imported: { federation, work_id, version, hash } });
    return { work_id, status };
  }

  /** The record, unless it is of a work in some other federation. */
  private async heldHere(imported: Imported | undefined): Promise<Imported | undefined> {
    if (imported === undefined) return undefined;
    const { work_id, version, federation } = imported;
    try {
      await this.node.call('work_snapshot', { work_id, version });
      return imported;
    } catch (error) {
      const code = error instanceof RefusedCall ? error.code : undefined;
      if (code === 'work_not_found' && federation !== this.target.federation) return undefined;
      if (code !== 'work_not_found' && code !== 'not_found') throw error;
      const loss = `if that is lost for good, delete the file's line in ${JOURNAL_NAME}`;
      const lag = `its last import, into work ${work_id}, has not reached this node`;
      throw new Error(`${lag}; import again later, or ${loss}`, { cause: error });
    }
  }

  /** The edit club is named, since by default only this node's operator could edit the work. */
  private async create(stamp: Stamp, text: string, club: number): Promise<Written> {
    if (club !== BUILT_IN_CLUBS.public) await requireOperator(this.node);
    const terms = { read_club: club, edit_club: club };
    const creation = { edition: { text }, request_key: stamp.creationKey, ...terms };
    const work_id = await this.node.call('work_create', creation).catch((error: unknown) => {
      if (!(error instanceof RefusedCall) || error.code !== 'not_authorized') throw error;
      throw new CallError(
        'this node lets no stranger write: give --data-dir, --token-file or --token',
      );
    });
    return { work_id, version: await versionOf(this.node, work_id, 0), status: 'created' };
  }

  private async restrict(work_id: number): Promise<void> {
    const club_id = this.target.readers;
    if (club_id === undefined) return;
    const { read_club, edit_club, owner } = await this.node.call('work_status', { work_id });
    if (read_club === club_id && edit_club === club_id) return;
    // Anyone else would lose the right between the two calls.
    if (owner !== BUILT_IN_CLUBS.admin) {
      throw new Error(`work ${work_id} is not this operator's, so --readers cannot change it`);
    }
    await this.node.call('work_set_read_club', { work_id, club_id });
    await this.node.call('work_set_edit_club', { work_id, club_id });
  }

  /** One at a time, since each is held whole in memory. */
  private upload(work_id: number, { path, hash, mimeType }: Image): Promise<void> {
    const upload = this.uploads.then(async () => {
      const payload = { work_id, mime_type: mimeType, data: readBytes(path).toString('base64') };
      const { full_hash } = await this.node.call('blob_upload', payload);
      if (full_hash !== hash) throw new Error(`${path.toString()} changed meanwhile; import again`);
    });
    this.uploads = upload.catch(() => undefined);
    return upload;
  }
}
