import { keyNumber } from '../storage/store.js';
import type { Hash } from './hash.js';

/** Where the ledger lies in the store. Only `ledger/` is primary; `index/` can be made again. */
export const ledgerKeys = {
  packs: 'ledger/pack/',
  pack: (number: number): string => `ledger/pack/${keyNumber(number)}`,
  tail: 'ledger/tail/',
  tailPack: (number: number): string => `ledger/tail/${keyNumber(number)}`,
  chunks: 'ledger/chunk/',
  chunk: (hash: Hash): string => `ledger/chunk/${hash}`,

  summary: 'index/ledger/summary',
  branch: (branch: number): string => `index/ledger/branch/${keyNumber(branch)}`,
  part: (branch: number, part: number): string =>
    `index/ledger/part/${keyNumber(branch)}/${keyNumber(part)}`,
  outline: (pack: number): string => `index/ledger/outline/${keyNumber(pack)}`,

  segments: 'index/subject/',
  segment: (subject: Hash, firstRevision: number): string =>
    `index/subject/${subject}/${keyNumber(firstRevision)}`,
  snapshot: (subject: Hash): string => `index/snapshot/${subject}`,
  carriers: (subject: Hash, revision: number): string =>
    `index/carriers/${subject}/${keyNumber(revision)}`,
};
