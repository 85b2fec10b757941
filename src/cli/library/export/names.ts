// File names that every system takes, and tells apart.
import type { ListedWork } from '../pages.js';

/** Leaves room, within 255, for an id and an extension. */
const STEM_BYTES_MAX = 180;
const NAME_BYTES_MAX = 255;
const FORBIDDEN = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Cn}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff]/gu;
const DEVICE = /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(?=\.|$)/i;
const OUR_EXTENSIONS = /(\.(md|png|jpe?g|gif|webp|svg))+$/i;
/** Our own folders, and whatever could pass for another work's name. */
const TAKEN = /^(blobs|history|links)$|\[\d+\]$|\.(md|png|jpe?g|gif|webp|svg)$/;

/** Equal for names that some file system takes for one. */
export function folded(name: string): string {
  const visible = name.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  return visible.normalize('NFKD').toLowerCase().toUpperCase().toLowerCase().normalize('NFKC');
}

/** Gives each work a name without an extension. All who would share one get their ids added. */
export function stemsOf(works: readonly ListedWork[]): { work: ListedWork; stem: string }[] {
  const plain = works.map((work) => ({ work, stem: stemOf(work.title ?? '') }));
  const uses = new Map<string, number>();
  for (const { stem } of plain) uses.set(folded(stem), (uses.get(folded(stem)) ?? 0) + 1);
  return plain.map(({ work, stem }) => {
    const isFree = uses.get(folded(stem)) === 1 && !TAKEN.test(folded(stem));
    return { work, stem: isFree ? stem : `${stem} [${work.work_id}]` };
  });
}

/** Whether one step of a path can be written just as it is. Hidden ones, like .git, cannot. */
export function isPortable(name: string): boolean {
  const isMisspelt = name.search(FORBIDDEN) >= 0 || DEVICE.test(name) || /^\.|[. ]$/.test(name);
  return !isMisspelt && Buffer.byteLength(name) <= NAME_BYTES_MAX;
}

function stemOf(title: string): string {
  const words = title.normalize('NFC').replace(FORBIDDEN, ' ').replace(/\s+/g, ' ').trim();
  // A leading dot hides a file, and a leading dash makes it a flag.
  const characters = Array.from(words.replace(OUR_EXTENSIONS, '').replace(/^[#.\-~ ]+/, ''));
  while (Buffer.byteLength(characters.join('')) > STEM_BYTES_MAX) characters.pop();
  const stem = characters.join('').replace(/[. ]+$/, '');
  return stem === '' ? 'Untitled' : stem.replace(DEVICE, '$1_');
}
