// Elements, regions and bundles, as they are on the wire.
import { z } from 'zod';
import { imageOp } from '../../content/element.js';
import { IMAGE_OPS_MAX, REGION_TRANSITIONS_MAX } from '../../runtime/limits.js';
import { listOf, natural, ours, position } from './shapes.js';
import { wireAs } from './wire.js';

/** The early web client sends an operation that has no argument as `{"Grayscale":true}`. */
const flagged = z.union([
  z.object({ FlipHorizontal: z.literal(true) }).transform(() => 'FlipHorizontal' as const),
  z.object({ FlipVertical: z.literal(true) }).transform(() => 'FlipVertical' as const),
  z.object({ Grayscale: z.literal(true) }).transform(() => 'Grayscale' as const),
]);

/** Checked first, since each option of `imageOp` would list every key that it does not know. */
const variant = z.custom(
  (given) => typeof given !== 'object' || Object.keys(given ?? {}).length === 1,
);

export const imageOpsIn = listOf(
  wireAs(
    z.union([variant.pipe(imageOp), flagged], {
      error: 'expected an image operation, such as {"Rotate":90}',
    }),
    imageOp,
  ),
  IMAGE_OPS_MAX,
  `an overlay has at most ${IMAGE_OPS_MAX} operations`,
);

/** A short hash as upstream has it in an element: a number of 64 bits. */
const hashNumber = z.bigint();
/** The same in hex, for a client whose JSON parser would round the number. */
const hashHex = ours(z.string());

const labelOut = z.object({
  label_id: natural,
  get inner(): z.ZodType<ElementOut> {
    return elementOut;
  },
});

const kindsOut = {
  Data: z.object({ bytes: z.array(z.int().min(0).max(255).meta({ isByte: true })) }),
  Text: z.object({ text: z.string() }),
  Edition: z.object({ edition_id: natural }),
  PlaceHolder: z.object({ id: natural }),
  IDHolder: z.object({ id: natural }),
  Work: z.object({ work_id: natural }),
  Blob: z.object({
    content_hash: hashNumber,
    mime_type: z.string(),
    byte_size: natural,
    width: natural.nullable(),
    height: natural.nullable(),
    content_hash_hex: hashHex,
  }),
  Overlay: z.object({
    overlay: z.object({
      base_hash: hashNumber,
      operations: z.array(imageOp),
      mime_type: z.string(),
      base_hash_hex: hashHex,
    }),
  }),
};

type Kinds = typeof kindsOut;

export type ElementOut =
  | { [Kind in keyof Kinds]: Record<Kind, z.output<Kinds[Kind]>> }[keyof Kinds]
  | { Label: { label_id: number; inner: ElementOut } };

/** In the order of their numbers in the binary codec. */
export const elementOut: z.ZodType<ElementOut> = z.union([
  z.object({ Data: kindsOut.Data }),
  z.object({ Text: kindsOut.Text }),
  z.object({ Edition: kindsOut.Edition }),
  z.object({ Label: labelOut }),
  z.object({ PlaceHolder: kindsOut.PlaceHolder }),
  z.object({ IDHolder: kindsOut.IDHolder }),
  z.object({ Work: kindsOut.Work }),
  z.object({ Blob: kindsOut.Blob }),
  z.object({ Overlay: kindsOut.Overlay }),
]);

export const regionOut = z.object({ starts_inside: z.boolean(), transitions: z.array(position) });

export type RegionOut = z.output<typeof regionOut>;

/** In upstream's spelling or the guide's. The handler checks that its numbers ascend. */
export const regionIn = z.union(
  [
    z.object({
      starts_inside: z.boolean(),
      transitions: listOf(
        position,
        REGION_TRANSITIONS_MAX,
        `a region has at most ${REGION_TRANSITIONS_MAX} transitions`,
      ),
    }),
    z.object({ start: position, end: position }),
  ],
  { error: 'expected {"start":0,"end":9} or {"starts_inside":false,"transitions":[0,9]}' },
);
wireAs(regionIn, regionOut);

/** Where a quoted stretch came from, and who wrote it there. */
export const source = z.object({
  work_id: natural,
  version: z.string(),
  revision: natural,
  start: natural,
  end: natural,
  node_id: z.string(),
  author: natural,
});

const quoted = { source: ours(source.optional()) };

export const bundle = z.discriminatedUnion('type', [
  z.object({ type: z.literal('element'), region: regionOut, element: elementOut, ...quoted }),
  z.object({
    type: z.literal('array'),
    region: regionOut,
    elements: z.array(elementOut),
    ...quoted,
  }),
  z.object({ type: z.literal('place_holder'), region: regionOut, ...quoted }),
]);

export const entriesOut = z.array(z.tuple([position, elementOut]));
