// What can stand at a position of an edition, beside a character of text.
import { z } from 'zod';
import { ELEMENT_UNITS_MAX, IMAGE_OPS_MAX, LABEL_DEPTH_MAX } from '../runtime/limits.js';
import { listOf } from '../runtime/lists.js';
import { natural as id, text } from './json-body.js';

/** Each byte takes a digit and a comma, so no element has room for more. */
const DATA_BYTES_MAX = ELEMENT_UNITS_MAX / 2;

const pixels = z.int().min(0).max(0xffff_ffff);
const amount = z.int().min(-0x8000_0000).max(0x7fff_ffff).meta({ isSigned: true });
/** The first 8 bytes of a blob's hash. */
const shortHash = z.string().regex(/^[0-9a-f]{16}$/);

export const imageOp = z.union([
  z.strictObject({ Brightness: amount }),
  z.strictObject({ Contrast: amount }),
  z.strictObject({ Opacity: amount }),
  z.strictObject({ Rotate: amount }),
  z.strictObject({ Crop: z.object({ x: pixels, y: pixels, width: pixels, height: pixels }) }),
  z.strictObject({ Resize: z.object({ width: pixels, height: pixels }) }),
  z.literal('FlipHorizontal'),
  z.literal('FlipVertical'),
  z.literal('Grayscale'),
]);

const unlabelled = z.union([
  z.strictObject({ Data: z.object({ bytes: listOf(z.int().min(0).max(255), DATA_BYTES_MAX) }) }),
  z.strictObject({ Text: z.object({ text }) }),
  z.strictObject({ Edition: z.object({ edition_id: id }) }),
  z.strictObject({ PlaceHolder: z.object({ id }) }),
  z.strictObject({ IDHolder: z.object({ id }) }),
  z.strictObject({ Work: z.object({ work_id: id }) }),
  z.strictObject({
    Blob: z.object({
      content_hash: shortHash,
      mime_type: text,
      byte_size: id,
      width: pixels.nullable(),
      height: pixels.nullable(),
    }),
  }),
  z.strictObject({
    Overlay: z.object({
      overlay: z.object({
        base_hash: shortHash,
        operations: listOf(imageOp, IMAGE_OPS_MAX),
        mime_type: text,
      }),
    }),
  }),
]);

const element = z.object({ labels: listOf(id, LABEL_DEPTH_MAX), inner: unlabelled });

export type ImageOp = z.output<typeof imageOp>;
export type Unlabelled = z.output<typeof unlabelled>;
/** `labels` are those around it, the outermost first. */
export type Element = z.output<typeof element>;

/** An element in its one spelling, so that equal elements are equal strings. */
export type Spelling = string;

/** In place of a spelling: a position that holds nothing. */
export const HOLE: Spelling = '';

/** What the text of a work has wherever an element or a hole stands. */
export const STAND_IN = '\ufffc';

/** `undefined` if it is not an element. Parsing puts its fields in order. */
export function parseElement(given: unknown): Element | undefined {
  return element.safeParse(given).data;
}

export function textElement(text: string): Element {
  return { labels: [], inner: { Text: { text } } };
}

/** Its fields must be in order. */
export function spellingOf(parsed: Element): Spelling {
  return JSON.stringify(parsed);
}

/** For a spelling that has been checked. */
export function elementOf(spelling: Spelling): Element {
  return JSON.parse(spelling) as Element;
}

/** A spelling without its labels: equal wherever the same content stands. */
export function contentOf(spelling: Spelling): string {
  return spelling.slice(spelling.indexOf(']'));
}

export function isSpelling(spelling: string): boolean {
  if (spelling.length > ELEMENT_UNITS_MAX) return false;
  try {
    return spelling === HOLE || JSON.stringify(parseElement(JSON.parse(spelling))) === spelling;
  } catch {
    return false;
  }
}
