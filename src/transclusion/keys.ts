import { keyNumber } from '../storage/store.js';

const ID_DIGITS = 14;

/** Where the index of shared text lies in the store. All of it can be made again. */
export const indexKeys = {
  pendings: 'index/text/pending/',
  pending: (id: number): string => `index/text/pending/${keyNumber(id, ID_DIGITS)}`,
  layout: (id: number): string => `index/text/layout/${keyNumber(id, ID_DIGITS)}`,
  held: (id: number): string => `index/text/held/${keyNumber(id, ID_DIGITS)}`,
  tileCount: 'index/text/tile-count',
  tile: (number: number): string => `index/text/tile/${keyNumber(number)}`,
  name: (name: string): string => `index/text/name/${name}`,
  fingerprints: 'index/text/fingerprints/',
  holders: 'index/text/holders/',
  contents: 'index/text/contents/',
};

export function idIn(key: string): number {
  return Number.parseInt(key.slice(-ID_DIGITS), 16);
}
