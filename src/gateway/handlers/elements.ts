// Editions, elements and regions, between the wire and the node.
import type { z } from 'zod';
import { codePointLength } from '../../content/code-points.js';
import type { Edition } from '../../content/edition.js';
import { type Element, elementOf, HOLE, type Unlabelled } from '../../content/element.js';
import { editionOfEntries, entriesIn, type Entry } from '../../content/entries.js';
import { EVERYWHERE, type Region, regionFrom, type Transitions } from '../../content/region.js';
import type { Source } from '../../node/quotations.js';
import { ENTRIES_MAX } from '../../runtime/limits.js';
import type { ElementOut, regionIn, source } from '../protocol/element-shapes.js';
import type { Result } from '../protocol/results.js';
import type { editionIn } from '../protocol/work-shapes.js';
import type { Caller } from './handlers.js';
import { creditTo } from './results.js';

type RegionIn = z.output<typeof regionIn>;

export function editionFrom(given: z.output<typeof editionIn>): Edition {
  return typeof given === 'string' ? { text: given, elements: [] } : editionOfEntries(given);
}

/** In both spellings at once. With too many entries it is only the text, and says so. */
export function edition(held: Edition): Result<'edition'> {
  const { text, elements } = held;
  const asText = { type: 'edition', value: { type: 'text', value: text, text } } as const;
  if (elements.length === 0 && text !== '') return asText;
  const holes = elements.reduce((sum, each) => sum + (each.spelling === HOLE ? each.length : 0), 0);
  if (codePointLength(text) - holes > ENTRIES_MAX) return { ...asText, truncated: true };
  const entries = Array.from(entriesIn(held), entryOut);
  if (entries.length === 0) return { type: 'edition', value: { type: 'empty', empty: null } };
  return { type: 'edition', value: { type: 'entries', value: entries, entries } };
}

export function elementsOut({ elements }: Edition): [number, ElementOut][] {
  const held = elements.filter(({ spelling }) => spelling !== HOLE);
  return held.map(({ offset, spelling }) => entryOut([offset, elementOf(spelling)]));
}

function entryOut([position, element]: Entry): [number, ElementOut] {
  return [position, elementOut(element)];
}

export function elementOut({ labels, inner }: Element): ElementOut {
  return labels.reduceRight<ElementOut>(
    (labelled, label_id) => ({ Label: { label_id, inner: labelled } }),
    withNumbers(inner),
  );
}

function withNumbers(inner: Unlabelled): ElementOut {
  if ('Blob' in inner) {
    const hex = inner.Blob.content_hash;
    return { Blob: { ...inner.Blob, content_hash: BigInt(`0x${hex}`), content_hash_hex: hex } };
  }
  if (!('Overlay' in inner)) return inner;
  const { overlay } = inner.Overlay;
  const hashes = { base_hash: BigInt(`0x${overlay.base_hash}`), base_hash_hex: overlay.base_hash };
  return { Overlay: { overlay: { ...overlay, ...hashes } } };
}

export function transitionsFrom(given: RegionIn): Transitions {
  return 'start' in given ? { starts_inside: false, transitions: [given.start, given.end] } : given;
}

/** With none given, every position. */
export function regionOrAll(given: RegionIn | null | undefined): Region {
  return given ? regionFrom(transitionsFrom(given)) : EVERYWHERE;
}

/** The field of a stretch that was quoted. */
export function sourceField(
  caller: Caller,
  from: Source | undefined,
): { source?: z.output<typeof source> } {
  if (from === undefined) return {};
  const { id: work_id, version, revision, start, end } = from;
  return { source: { work_id, version, revision, start, end, ...creditTo(caller, from) } };
}
