// Who may read and edit a subject.
import { z } from 'zod';
import type { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import { hash, natural } from './json-body.js';

/** In place of a club: no restriction. */
export const NO_CLUB = 0;
export const PUBLIC_CLUB = 1000;
export const EMPTY_CLUB = 1003;

/** A club's subject; or a number, which nobody holds unless it is the public's. */
export const clubRef = z.union([hash, natural]);

export type ClubRef = z.output<typeof clubRef>;

/** An account's subject, or `null` for the public. */
export type Author = Hash | null;

export interface Terms {
  readonly read: ClubRef;
  readonly edit: ClubRef;
}

export function defaultTerms(owner: Author): Terms {
  return { read: PUBLIC_CLUB, edit: owner ?? PUBLIC_CLUB };
}

export function letsAllEdit(club: ClubRef): boolean {
  return club === NO_CLUB || club === PUBLIC_CLUB;
}

/** Upstream lets all read what only the empty club may. */
export function letsAllRead(club: ClubRef): boolean {
  return letsAllEdit(club) || club === EMPTY_CLUB;
}

export function writeTerms(out: ByteWriter, { read, edit }: Terms): ByteWriter {
  for (const club of [read, edit]) {
    if (typeof club === 'number') out.flag(false).uint(club);
    else out.flag(true).hex(club);
  }
  return out;
}

export function readTerms(input: ByteReader): Terms {
  const readClub = (): ClubRef => (input.flag() ? input.hex(HASH_BYTES) : input.uint());
  return { read: readClub(), edit: readClub() };
}
