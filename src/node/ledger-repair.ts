import { weightOfBlocks } from '../ledger/block.js';
import { ByteReader, ifReadable } from '../ledger/bytes.js';
import { type Change, subjectOf } from '../ledger/change.js';
import { nameChangeRun } from '../ledger/change-run.js';
import { chunkOf, type ChunkSource } from '../ledger/chunks.js';
import type { NodeId } from '../ledger/identity.js';
import { ledgerKeys } from '../ledger/keys.js';
import { decodePack, type Pack } from '../ledger/pack.js';
import { screenPack } from '../ledger/screening.js';
import { decodeSegmentStart, type Segment } from '../ledger/segment.js';
import { encodeStrandedChange, strandedKeys } from '../ledger/stranded.js';
import { segmentsIn } from '../ledger/volume.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import type { Salvage } from '../storage/salvage.js';
import type { StagedStore } from '../storage/staged-store.js';
import { keyNumber } from '../storage/store.js';
import { TextIndex } from '../transclusion/text-index.js';
import { isAboutRights, kindCreatedBy } from './kinds.js';
import { RecordTexts } from './publishing/record-texts.js';
import type { Replica } from './replica.js';
import { StoredText } from './stored-work.js';

const FLUSH_BYTES = 4 * MiB;

export interface LedgerFindings {
  /** Packs that are missing, unreadable or not what was signed. */
  damagedPacks: number;
  strandedPacks: number;
  /** Changes that the old indexes hold, and no applied block does. */
  missingChanges: number;
  /** Those of them that only another key may sign, such as an earlier one of this node's. */
  foreignChanges: number;
  /** How many blocks came before the first loss, if there was one. */
  blocksInOrder: number | undefined;
}

/** Replays what is sound of a ledger into an empty replica, and sets aside what cannot follow yet. */
export class LedgerRepair {
  private readonly findings: LedgerFindings = {
    damagedPacks: 0,
    strandedPacks: 0,
    missingChanges: 0,
    foreignChanges: 0,
    blocksInOrder: undefined,
  };
  private readonly textIndex: TextIndex;
  private unflushedBytes = 0;
  private hasStranded = false;

  constructor(
    private readonly old: Salvage,
    private readonly store: StagedStore,
    private readonly replica: Replica,
    private readonly self: NodeId,
  ) {
    this.textIndex = new TextIndex(store, replica.ledger.grandMap.get, () => undefined);
  }

  async run(): Promise<LedgerFindings> {
    await this.replaySeries(ledgerKeys.packs, ledgerKeys.pack);
    await this.replaySeries(ledgerKeys.tail, ledgerKeys.tailPack);
    for await (const key of this.old.keys(strandedKeys.packs)) await this.replay(this.old.get(key));
    for await (const [key, bytes] of this.old.entries(strandedKeys.changes)) {
      await this.strand(key, bytes);
    }
    await this.rescueFromLogs();
    if (this.hasStranded) await this.keepSpareChunks();
    await this.flush();
    return this.findings;
  }

  /** By number, since a listing can skip keys that lie behind a damaged one. */
  private async replaySeries(prefix: string, keyOf: (number: number) => string): Promise<void> {
    let next = 0;
    const replayUpToGap = async (): Promise<void> => {
      for (let bytes; (bytes = this.old.get(keyOf(next))) !== undefined; next++) {
        await this.replay(bytes);
      }
    };
    await replayUpToGap();
    for await (const key of this.old.keys(prefix)) {
      const number = Number.parseInt(key.slice(prefix.length), 16);
      if (number < next || key !== keyOf(number)) continue;
      const isSound = this.old.get(key) !== undefined;
      this.noteDamaged(number - next + (isSound ? 0 : 1));
      next = isSound ? number : number + 1;
      await replayUpToGap();
    }
  }

  private async replay(bytes: Uint8Array | undefined): Promise<void> {
    if (bytes === undefined) {
      this.noteDamaged(1);
      return;
    }
    const verdict = screenPack(bytes, this.replica.ledger, this.chunks);
    if (verdict.kind === 'new') await this.apply(verdict.pack);
    else if (verdict.kind === 'unattached') await this.strandPack(bytes);
    else if (verdict.kind !== 'known') this.noteDamaged(1);
  }

  private async apply(pack: Pack): Promise<void> {
    this.replica.accept(pack, (applied) => {
      if (applied?.stored instanceof StoredText) this.textIndex.noteRevised(applied.id);
      const holder = new RecordTexts(this.replica).revisedBy(applied);
      if (holder !== undefined) this.textIndex.noteRevised(holder);
    });
    await this.spend(weightOfBlocks(pack.blocks));
  }

  private async strandPack(bytes: Uint8Array): Promise<void> {
    this.noteLoss();
    await this.strand(strandedKeys.pack(this.findings.strandedPacks++), bytes);
    for (const block of ifReadable(() => decodePack(bytes, this.chunks))?.blocks ?? []) {
      if (block.node !== this.self) continue;
      for (const [index, change] of block.changes.entries()) {
        const place = `block/${block.hash}/${keyNumber(index)}`;
        await this.strand(strandedKeys.change(block, place), encodeStrandedChange(change));
      }
    }
  }

  /** Each subject's log holds its changes a second time, and so those of a damaged pack. */
  private async rescueFromLogs(): Promise<void> {
    const hasLostBlocks = this.findings.blocksInOrder !== undefined;
    let isRights = false;
    for await (const { segment, start } of this.oldSegments()) {
      for (const [index, change] of nameChangeRun(segment.changes).entries()) {
        const revision = start + index;
        if (change.subject === null) isRights = isAboutRights(kindCreatedBy(change));
        if (!this.isMissing(change, revision, hasLostBlocks)) continue;
        this.noteLoss();
        this.findings.missingChanges++;
        if (change.origin !== null && change.origin !== this.self) {
          this.findings.foreignChanges++;
          continue;
        }
        // A change of rights closes its block, and so sorts after the others in it.
        const place = `log/${isRights ? 1 : 0}/${subjectOf(change)}/${keyNumber(revision)}`;
        const carrier = present(segment.carriers[index]);
        await this.strand(strandedKeys.change(carrier, place), encodeStrandedChange(change));
      }
    }
  }

  private async *oldSegments(): AsyncIterable<{ segment: Omit<Segment, 'weight'>; start: number }> {
    for await (const [key, value] of this.old.entries(ledgerKeys.segments)) {
      let start = Number.parseInt(key.slice(key.lastIndexOf('/') + 1), 16);
      for (const bytes of ifReadable(() => segmentsIn(value)) ?? []) {
        const segment = ifReadable(() => decodeSegmentStart(bytes, this.chunks));
        if (segment === undefined) continue;
        yield { segment, start };
        start += segment.carriers.length;
      }
    }
  }

  /** Where a whole ledger and a log differ on a revision, it is the log that is wrong. */
  private isMissing(change: Change, revision: number, hasLostBlocks: boolean): boolean {
    const stored = this.replica.library.open(subjectOf(change))?.stored;
    if (stored === undefined) return true;
    if (!hasLostBlocks && revision <= stored.lastRevision) return false;
    return stored.history.find(change) === undefined;
  }

  private async keepSpareChunks(): Promise<void> {
    for (const prefix of [ledgerKeys.chunks, strandedKeys.chunks]) {
      for await (const key of this.old.keys(prefix)) {
        const hash = key.slice(prefix.length);
        if (this.replica.ledger.grandMap.get(hash) !== undefined) continue;
        const bytes = this.chunks(hash);
        if (bytes !== undefined) await this.strand(strandedKeys.chunk(hash), bytes);
      }
    }
  }

  private readonly chunks: ChunkSource = (hash) => {
    const stored = this.old.get(ledgerKeys.chunk(hash));
    const bytes = stored && ifReadable(() => withoutPlace(stored));
    return [bytes, this.old.get(strandedKeys.chunk(hash))].find(
      (candidate) => candidate !== undefined && chunkOf(candidate).hash === hash,
    );
  };

  private noteDamaged(packs: number): void {
    this.noteLoss();
    this.findings.damagedPacks += packs;
  }

  private noteLoss(): void {
    this.findings.blocksInOrder ??= this.replica.ledger.blockCount;
  }

  private strand(key: string, bytes: Uint8Array): Promise<void> {
    this.hasStranded = true;
    this.store.put(key, bytes);
    return this.spend(key.length + bytes.length);
  }

  private async spend(bytes: number): Promise<void> {
    this.unflushedBytes += bytes;
    if (this.unflushedBytes >= FLUSH_BYTES) await this.flush();
  }

  private flush(): Promise<void> {
    this.unflushedBytes = 0;
    this.replica.library.stage();
    return this.store.flush();
  }
}

/** The GrandMap keeps a branch and a sequence before each chunk, which the replay works out anew. */
function withoutPlace(stored: Uint8Array): Uint8Array {
  const input = new ByteReader(stored);
  input.uint();
  input.uint();
  return input.rest();
}
