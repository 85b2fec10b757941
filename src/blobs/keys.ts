import type { Hash } from '../ledger/hash.js';
import { keyNumber } from '../storage/store.js';

/** Names the place of one blob's bytes. It is random, since an upload's hash is known only at its end. */
export type Folder = string;

export const FOLDER_BYTES = 12;

const HELD = 'blob/held/';
const WANTED = 'blob/wanted/';
const LOOSE = 'blob/loose/';
const BYTES = 'blob/bytes/';
const INDEX_DIGITS = 2;

export const blobKeys = {
  totals: 'blob/totals',
  allHeld: HELD,
  allWanted: WANTED,
  allLoose: LOOSE,
  allBytes: BYTES,
  held: (hash: Hash) => HELD + hash,
  short: (shortHash: string) => `blob/short/${shortHash}`,
  wanted: (subject: Hash) => WANTED + subject,
  /** Marks a folder that belongs to no blob: one that is still filling, or is to be swept. */
  loose: (folder: Folder) => LOOSE + folder,
  folder: (folder: Folder) => `${BYTES}${folder}/`,
  chunk: (folder: Folder, index: number) => `${BYTES}${folder}/${keyNumber(index, INDEX_DIGITS)}`,
  preview: (folder: Folder) => `${BYTES}${folder}/preview`,
};
