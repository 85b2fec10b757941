// A backup is a node's secrets and one snapshot of its store. docs/formats.md has the layout.
import { createHash, type Hash } from 'node:crypto';
import { z } from 'zod';
import { KiB, MiB } from '../runtime/limits.js';
import { FORMAT_VERSION, type Secrets } from './data-directory.js';
import type { StoreEntry } from './store.js';

export const BACKUP_MAGIC = Buffer.from('xudanu backup\n');
const BACKUP_VERSION = 1;
const NUMBER_BYTES = 4;
const DIGEST_BYTES = 32;
/** These bound what a damaged length can make a reader hold. No store comes near them. */
const TEXT_BYTES_MAX = 64 * KiB;
const VALUE_BYTES_MAX = 128 * MiB;
const TIME_MAX = 2 ** 52;
/** Small entries are gathered, so that each does not cost a system call. */
const PART_BYTES = 256 * KiB;

const secretKey = z
  .string()
  .regex(/^[0-9a-f]{64}$/)
  .transform((hex) => new Uint8Array(Buffer.from(hex, 'hex')));
const headerShape = z.object({
  format: z.int().positive(),
  time: z.int().min(0).max(TIME_MAX),
  node_key: secretKey,
  next_key: secretKey.optional(),
  admin_token: z.string().min(1),
});

export interface BackupHeader extends Secrets {
  /** When the snapshot was taken, in milliseconds since 1970. */
  readonly time: number;
}

export class BackupError extends Error {
  override readonly name = 'BackupError';
}

export async function* encodeBackup(
  header: BackupHeader,
  entries: AsyncIterable<StoreEntry>,
): AsyncGenerator<Uint8Array> {
  const digest = createHash('sha256');
  const pending = [BACKUP_MAGIC, numberOf(BACKUP_VERSION), ...sized(encodeHeader(header))];
  let pendingBytes = 0;
  const nextPart = (): Buffer => {
    const part = Buffer.concat(pending.splice(0));
    pendingBytes = 0;
    digest.update(part);
    return part;
  };

  for await (const [key, value] of entries) {
    if (value.length > VALUE_BYTES_MAX) throw new BackupError(`${key} is too large for a backup`);
    pending.push(...sized(Buffer.from(key)), ...sized(value));
    pendingBytes += key.length + value.length;
    if (pendingBytes >= PART_BYTES) yield nextPart();
  }
  pending.push(numberOf(0));
  yield nextPart();
  yield digest.digest();
}

/** Reads a backup once, from start to end. Trust none of it until `entries` has ended. */
export class BackupReader {
  private readonly parts: AsyncIterator<Uint8Array>;
  private readonly digest: Hash = createHash('sha256');
  private unread: Uint8Array = new Uint8Array(0);

  constructor(parts: AsyncIterable<Uint8Array>) {
    this.parts = parts[Symbol.asyncIterator]();
  }

  /** Call it first. */
  async header(): Promise<BackupHeader> {
    if (!BACKUP_MAGIC.equals(await this.takeUpTo(BACKUP_MAGIC.length))) {
      throw new BackupError('it is not a xudanu backup');
    }
    checkVersion('backup', await this.takeNumber(), BACKUP_VERSION);
    return decodeHeader(await this.takeSized(TEXT_BYTES_MAX));
  }

  async *entries(): AsyncGenerator<StoreEntry> {
    for (;;) {
      const key = await this.takeSized(TEXT_BYTES_MAX);
      if (key.length === 0) break;
      yield [key.toString(), await this.takeSized(VALUE_BYTES_MAX)];
    }
    const expected = this.digest.copy().digest();
    if (!expected.equals(await this.take(DIGEST_BYTES))) throw damaged('its checksum fails');
    if ((await this.takeUpTo(1)).length > 0) throw damaged('bytes follow its end');
  }

  private async takeNumber(): Promise<number> {
    return (await this.take(NUMBER_BYTES)).readUInt32BE();
  }

  private async takeSized(lengthMax: number): Promise<Buffer> {
    const length = await this.takeNumber();
    if (length > lengthMax) throw damaged('a length is out of range');
    return this.take(length);
  }

  private async take(length: number): Promise<Buffer> {
    const bytes = await this.takeUpTo(length);
    if (bytes.length < length) throw damaged('it ends too early');
    return bytes;
  }

  private async takeUpTo(length: number): Promise<Buffer> {
    const pieces: Uint8Array[] = [];
    for (let left = length; left > 0;) {
      if (this.unread.length === 0) {
        const next = await this.parts.next();
        if (next.done === true) break;
        this.unread = next.value;
      }
      const piece = this.unread.subarray(0, left);
      this.unread = this.unread.subarray(piece.length);
      pieces.push(piece);
      left -= piece.length;
    }
    const bytes = Buffer.concat(pieces);
    this.digest.update(bytes);
    return bytes;
  }
}

function encodeHeader({ time, secretKey, nextKey, token }: BackupHeader): Buffer {
  const fields: z.input<typeof headerShape> = {
    format: FORMAT_VERSION,
    time: Math.floor(time),
    node_key: Buffer.from(secretKey).toString('hex'),
    next_key: nextKey && Buffer.from(nextKey).toString('hex'),
    admin_token: token,
  };
  return Buffer.from(JSON.stringify(fields));
}

function decodeHeader(bytes: Buffer): BackupHeader {
  let fields: z.output<typeof headerShape>;
  try {
    fields = headerShape.parse(JSON.parse(bytes.toString()));
  } catch {
    // The parser's own message could quote a key.
    throw damaged('its header cannot be read');
  }
  checkVersion('format', fields.format, FORMAT_VERSION);
  const { time, node_key, next_key, admin_token } = fields;
  return { time, secretKey: node_key, nextKey: next_key, token: admin_token };
}

function checkVersion(what: string, found: number, known: number): void {
  if (found <= known) return;
  throw new BackupError(
    `it has ${what} version ${found}, newer than this program's ${known}; upgrade xudanu`,
  );
}

function numberOf(value: number): Uint8Array {
  const bytes = Buffer.alloc(NUMBER_BYTES);
  bytes.writeUInt32BE(value);
  return bytes;
}

function sized(bytes: Uint8Array): Uint8Array[] {
  return [numberOf(bytes.length), bytes];
}

function damaged(how: string): BackupError {
  return new BackupError(`it is damaged: ${how}`);
}
