// Reads an element as clients send it.
import { z } from 'zod';
import { hasLoneSurrogate } from '../../content/code-points.js';
import { type Element, parseElement, textElement } from '../../content/element.js';
import { LABEL_DEPTH_MAX } from '../../runtime/limits.js';
import { U64_MAX } from './binary/varint.js';
import { elementOut, imageOpsIn } from './element-shapes.js';
import { natural } from './shapes.js';
import { wireAs } from './wire.js';

const SHORT_HASH_DIGITS = 16;

const hexHash = z
  .string()
  .regex(/^[0-9a-f]{1,16}$/i)
  .transform((digits) => BigInt(`0x${digits}`));
const hash = z
  .union([z.bigint().min(0n).max(U64_MAX), natural, hexHash])
  .transform((number) => number.toString(16).padStart(SHORT_HASH_DIGITS, '0'));
const size = natural.nullish().transform((pixels) => pixels ?? null);

type Fields = Readonly<Record<string, unknown>>;

export const elementIn = wireAs(
  z.unknown().transform((given, context): Element => {
    const element = readElement(given);
    if (element !== undefined) return element;
    const message = `expected an element such as {"Text":{"text":"a"}}, in at most ${LABEL_DEPTH_MAX} labels`;
    context.issues.push({ code: 'custom', message, input: given });
    return z.NEVER;
  }),
  elementOut,
);

function readElement(given: unknown): Element | undefined {
  const labels: unknown[] = [];
  let inner = fieldsOf(given);
  while ('Label' in inner && labels.length <= LABEL_DEPTH_MAX) {
    const label = fieldsOf(inner.Label);
    labels.push(label.label_id);
    inner = fieldsOf(label.inner);
  }
  // Each option of the schema would list every key that it does not know.
  if (Object.keys(inner).length !== 1) return undefined;
  // Nearly all entries are characters, and a schema would cost more than all else that they need.
  const { text } = fieldsOf(inner.Text);
  if (labels.length === 0 && typeof text === 'string') {
    return hasLoneSurrogate(text) ? undefined : textElement(text);
  }
  return parseElement({ labels, inner: inOneSpelling(inner) });
}

/** A hash in hex prevails, since a client's JSON parser may have rounded the number. */
function inOneSpelling(inner: Fields): Fields {
  if ('Blob' in inner) {
    const blob = fieldsOf(inner.Blob);
    const content_hash = hash.safeParse(blob.content_hash_hex ?? blob.content_hash).data;
    const [width, height] = [blob.width, blob.height].map((given) => size.safeParse(given).data);
    const { mime_type, byte_size } = blob;
    return { Blob: { content_hash, mime_type, byte_size, width, height } };
  }
  if (!('Overlay' in inner)) return inner;
  const overlay = fieldsOf(fieldsOf(inner.Overlay).overlay);
  const base_hash = hash.safeParse(overlay.base_hash_hex ?? overlay.base_hash).data;
  const operations = imageOpsIn.safeParse(overlay.operations).data;
  return { Overlay: { overlay: { base_hash, operations, mime_type: overlay.mime_type } } };
}

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}
