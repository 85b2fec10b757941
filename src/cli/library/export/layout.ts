// Where a work's text and images go. Paths are lists of names, below the export's folder.
import { posix } from 'node:path';
import { extension } from 'mime-types';
import type { UsedImage } from '../../../importing/images.js';
import { folded, isPortable } from './names.js';

const CLIMB_MAX = 8;

export interface PlacedImage {
  readonly hash: string;
  readonly path: readonly string[];
  /** The path that the text gives it, if it could not be put there. */
  readonly wanted?: string | undefined;
}

export interface Layout {
  readonly text: readonly string[];
  readonly images: readonly PlacedImage[];
}

/**
 * A text with relative images gets a folder of its own, so that its paths need not change and meet
 * no other work's. It lies as deep in that folder as its paths climb.
 */
export function layOut(stem: string, images: readonly UsedImage[]): Layout {
  const climbs = images.flatMap(({ path }) => (path === undefined ? [] : [climbOf(path)]));
  const depth = climbs.reduce(
    (most, climb) => (climb > most && climb <= CLIMB_MAX ? climb : most),
    0,
  );
  const folder = climbs.length === 0 ? [] : [stem, ...Array<string>(depth).fill('_')];
  const text = [...folder, `${stem}.md`];

  const holders = new Map([[folded(text.join('/')), 'the text']]);
  const placed = new Map<string, PlacedImage>();
  for (const { hash, path: wanted } of images) {
    const path = wanted === undefined ? [] : posix.join(...folder, wanted).split('/');
    const key = folded(path.join('/'));
    const isInside = wanted !== undefined && climbOf(wanted) <= depth && path.length > 1;
    const fits = isInside && path.every(isPortable) && (holders.get(key) ?? hash) === hash;
    if (fits) holders.set(key, hash);
    const image = fits ? { hash, path } : { hash, path: [...folder, 'blobs', hash], wanted };
    placed.set(image.path.join('/'), image);
  }
  return { text, images: [...placed.values()] };
}

/** `undefined` for a type that is not one of the images that an import takes. */
export function loneImageName(stem: string, title: string, mimeType: string): string | undefined {
  const usual = extension(mimeType);
  if (usual === false || !/^(png|jpe?g|gif|webp|svg)$/.test(usual)) return undefined;
  return stem + (/\.(png|jpe?g|gif|webp|svg)$/i.exec(title)?.[0] ?? `.${usual}`);
}

function climbOf(path: string): number {
  return posix
    .normalize(path)
    .split('/')
    .filter((name) => name === '..').length;
}
