import { randomBytes } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ed25519 } from '@noble/curves/ed25519.js';
import { messageOf } from '../runtime/log.js';
import { LevelStore, StoreLockedError } from './level-store.js';
import { DamageError, DiskFullError } from './store.js';
import { readText } from './text-file.js';

export const FORMAT_VERSION = 1;

export const FORMAT_FILE = 'format.json';
const KEY_FILE = 'node.key';
const NEXT_KEY_FILE = 'next.key';
const TOKEN_FILE = 'admin.token';
const STORE_FOLDER = 'store';
/** A repaired store that has yet to take the old one's place. */
export const REPAIRED_FOLDER = 'store.repaired';
const UNFINISHED = '.new';

export class DataDirectoryError extends Error {
  override readonly name = 'DataDirectoryError';
}

export interface DataDirectory {
  readonly store: LevelStore;
  readonly secretKey: Uint8Array;
  /** Whether opening it also initialized it. */
  readonly created: boolean;
}

export interface Secrets {
  readonly secretKey: Uint8Array;
  readonly nextKey: Uint8Array | undefined;
  readonly token: string;
}

export function newSecretKey(): Uint8Array {
  return ed25519.utils.randomSecretKey();
}

/** Opens a data directory, which stays locked against other processes until its store is closed. */
export async function openDataDirectory(
  path: string,
  { create }: { create: boolean },
): Promise<DataDirectory> {
  let store: LevelStore | undefined;
  try {
    const isNew = !checkFormat(path);
    if (isNew) prepareNew(path, create);
    checkNoRepairPending(path);
    // The store's lock comes before any file of ours, so two first starts cannot both write a key.
    store = await LevelStore.open(join(path, STORE_FOLDER), { create: isNew });
    // A repair may have let go of the lock in between.
    checkNoRepairPending(path);
    const created = !checkFormat(path);
    if (created) initialize(path);
    return { store, secretKey: readNodeKey(path), created };
  } catch (error) {
    await store?.close();
    if (error instanceof DataDirectoryError) throw error;
    if (error instanceof StoreLockedError) {
      throw new DataDirectoryError(`${path} is in use by another xudanu process`);
    }
    if (error instanceof DamageError) {
      const message = `${path} is damaged (${error.message}); xudanu verify --repair mends it`;
      throw new DataDirectoryError(message, { cause: error });
    }
    const cause =
      error instanceof DiskFullError
        ? `the disk is full, and opening the store needs a few MiB (${error.message})`
        : messageOf(error);
    throw new DataDirectoryError(`cannot open ${path}: ${cause}`);
  }
}

export function readNodeKey(path: string): Uint8Array {
  return readSecretKey(join(path, KEY_FILE));
}

/** Writes every file of a data directory but its store. */
export function writeIdentity(path: string, { secretKey, nextKey, token }: Secrets): void {
  writeSecret(join(path, KEY_FILE), secretKey);
  if (nextKey !== undefined) writeNextKey(path, nextKey);
  writeDurably(tokenFileIn(path), `${token}\n`);
  writeFormat(path);
}

/** The key that is to replace the node's, if one has been made. */
export function readNextKey(path: string): Uint8Array | undefined {
  const file = join(path, NEXT_KEY_FILE);
  return existsSync(file) ? readSecretKey(file) : undefined;
}

export function writeNextKey(path: string, secret: Uint8Array): void {
  writeSecret(join(path, NEXT_KEY_FILE), secret);
}

/** The old key is gone after this. */
export function adoptNextKey(path: string): void {
  renameSync(join(path, NEXT_KEY_FILE), join(path, KEY_FILE));
  flushFolder(path);
}

export function tokenFileIn(path: string): string {
  return join(path, TOKEN_FILE);
}

/** Some of them may be absent. */
export function secretFilesIn(path: string): string[] {
  return [KEY_FILE, NEXT_KEY_FILE, TOKEN_FILE].map((name) => join(path, name));
}

export function storeFolderIn(path: string): string {
  return join(path, STORE_FOLDER);
}

export function readToken(file: string): string {
  let token: string;
  try {
    token = readText(file);
  } catch (error) {
    throw new DataDirectoryError(`cannot read the operator's token: ${messageOf(error)}`);
  }
  if (token === '') throw new DataDirectoryError(`${file} is empty: expected the operator's token`);
  return token;
}

export function writeSecret(file: string, secret: Uint8Array): void {
  writeDurably(file, `${Buffer.from(secret).toString('hex')}\n`);
}

/** Whether the directory is initialized. Refuses a format that this program cannot read. */
function checkFormat(path: string): boolean {
  const file = join(path, FORMAT_FILE);
  if (!existsSync(file)) return false;
  const version = versionIn(readText(file));
  if (version === undefined) {
    throw new DataDirectoryError(`${file} is damaged: expected {"format":${FORMAT_VERSION}}`);
  }
  if (version > FORMAT_VERSION) {
    throw new DataDirectoryError(
      `${path} has format version ${version}, newer than this program's ${FORMAT_VERSION}; ` +
        'upgrade xudanu to open it',
    );
  }
  return true;
}

function versionIn(text: string): number | undefined {
  try {
    const { format } = JSON.parse(text) as { format?: unknown };
    return typeof format === 'number' && Number.isInteger(format) && format > 0
      ? format
      : undefined;
  } catch {
    return undefined;
  }
}

function prepareNew(path: string, create: boolean): void {
  if (existsSync(path) && !statSync(path).isDirectory()) {
    throw new DataDirectoryError(`${path} is not a directory`);
  }
  if (!create) {
    throw new DataDirectoryError(
      `${path} is not a xudanu data directory: it has no ${FORMAT_FILE}`,
    );
  }
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const foreign = readdirSync(path).find((name) => !mayPrecedeFormat(name));
  if (foreign !== undefined) {
    throw new DataDirectoryError(
      `${path} is neither empty nor a xudanu data directory: it holds ${JSON.stringify(foreign)}`,
    );
  }
}

function checkNoRepairPending(path: string): void {
  if (!existsSync(join(path, REPAIRED_FOLDER))) return;
  throw new DataDirectoryError(`a repair of ${path} is unfinished; xudanu verify --repair ends it`);
}

/** What a file system or a tool puts in an empty folder. */
export function isClutter(name: string): boolean {
  return ['lost+found', '.DS_Store', '.gitkeep', 'Thumbs.db'].includes(name);
}

/** Clutter, and what an interrupted initialization leaves. */
function mayPrecedeFormat(name: string): boolean {
  if (isClutter(name) || name === STORE_FOLDER) return true;
  return [KEY_FILE, TOKEN_FILE, FORMAT_FILE].some((ours) =>
    [ours, ours + UNFINISHED].includes(name),
  );
}

/** The format file comes last: once it exists, so does everything else. */
function initialize(path: string): void {
  const secrets = { [KEY_FILE]: newSecretKey(), [TOKEN_FILE]: randomBytes(32) };
  for (const [name, secret] of Object.entries(secrets)) {
    const file = join(path, name);
    if (!existsSync(file)) writeSecret(file, secret);
  }
  writeFormat(path);
  flushFolder(dirname(resolve(path)));
}

function writeFormat(path: string): void {
  writeDurably(join(path, FORMAT_FILE), `${JSON.stringify({ format: FORMAT_VERSION })}\n`);
}

function writeDurably(file: string, text: string): void {
  // A file that is there already would keep its mode.
  rmSync(file + UNFINISHED, { force: true });
  const descriptor = openSync(file + UNFINISHED, 'w', 0o600);
  try {
    writeFileSync(descriptor, text);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  renameSync(file + UNFINISHED, file);
  flushFolder(dirname(file));
}

export function flushFolder(path: string): void {
  // Windows cannot flush a folder.
  if (process.platform === 'win32') return;
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function readSecretKey(file: string): Uint8Array {
  const text = readText(file);
  if (!/^[0-9a-f]{64}$/i.test(text)) {
    throw new DataDirectoryError(`${file} is damaged: expected 64 hex digits`);
  }
  return new Uint8Array(Buffer.from(text, 'hex'));
}
