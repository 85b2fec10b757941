import type { Patch } from '../inputs/patch.js';

/** A library that keeps a text with all its history. */
export interface TextLibrary {
  create(): EditedText;
  open(saved: Uint8Array): OpenedText;
}

export interface EditedText {
  /** Makes one revision. The traces stay below U+10000, so any unit of position serves. */
  edit(patch: Patch): void;
  text(): string;
  /** Names the present revision, in a form that can pass to another process. */
  mark(): unknown;
  save(): Uint8Array;
}

export interface OpenedText {
  text(): string;
  textAt(mark: unknown): string;
}
