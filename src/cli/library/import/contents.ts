// What a file is to be as a work: its text, and the images that go with it.
import { basename } from 'node:path';
import { hashOfBytes } from '../../../blobs/hashing.js';
import { embedImages, imagesIn, loneImageText } from '../../../importing/images.js';
import { type Reading, readFile } from '../../../importing/reading.js';
import { CHANGE_BYTES_MAX, MiB } from '../../../runtime/limits.js';
import { readBytes } from './files.js';
import { isUnder, keyOf, realPathOf, type Source, within } from './walk.js';

export interface Image {
  readonly path: Buffer;
  readonly hash: string;
  readonly mimeType: string;
}

export interface Content {
  readonly text: string;
  readonly images: readonly Image[];
}

export function isMarkdown({ shown }: Source): boolean {
  return /\.(md|markdown|mdown|mkd)$/i.test(shown);
}

export class Contents {
  private readonly images = new Map<string, Image | undefined>();

  constructor(
    private readonly roots: readonly Buffer[],
    private readonly encoding: string | undefined,
  ) {}

  /** Whether a text that has been read shows this file as an image. */
  isShown({ path }: Source): boolean {
    return this.images.get(keyOf(path)) !== undefined;
  }

  read(source: Source): Content {
    const bytes = readBytes(source.path);
    const reading = readFile(bytes, { encoding: this.encoding });
    switch (reading.kind) {
      case 'unreadable':
        throw new Error(reading.reason);
      case 'ambiguous':
        throw new Error(adviceOn(reading));
      case 'image': {
        const image = { path: source.path, hash: hashOfBytes(bytes), mimeType: reading.mimeType };
        const name = basename(source.path.toString()).normalize('NFC');
        return { text: loneImageText(name, image.hash), images: [image] };
      }
      case 'text':
        if (Buffer.byteLength(reading.text) > CHANGE_BYTES_MAX) {
          throw new Error(`its text is over the limit of ${CHANGE_BYTES_MAX / MiB} MiB`);
        }
        if (isMarkdown(source)) return this.withImages(source.folder, reading.text);
        return { text: reading.text, images: [] };
    }
  }

  private withImages(folder: Buffer, markdown: string): Content {
    const images = new Map<string, Image>();
    const hashAt = (path: string): string | undefined => {
      const image = this.imageAt(folder, path);
      if (image !== undefined) images.set(image.hash, image);
      return image?.hash;
    };
    // An export keeps these beside the text.
    for (const { hash } of imagesIn(markdown)) hashAt(`blobs/${hash}`);
    const text = embedImages(markdown, hashAt);
    return { text, images: [...images.values()] };
  }

  /** A reference to anything but an image among the imported folders stays mere text. */
  private imageAt(folder: Buffer, relative: string): Image | undefined {
    // The text's accents have been composed, and the name's may not be.
    for (const spelling of new Set([relative, relative.normalize('NFD')])) {
      try {
        const path = realPathOf(within(folder, spelling));
        if (!isUnder(this.roots, path)) return undefined;
        if (!this.images.has(keyOf(path))) this.images.set(keyOf(path), readImage(path));
        return this.images.get(keyOf(path));
      } catch {
        // The walk names a file that is there and cannot be read.
      }
    }
    return undefined;
  }
}

function readImage(path: Buffer): Image | undefined {
  const bytes = readBytes(path);
  const reading = readFile(bytes);
  if (reading.kind !== 'image') return undefined;
  return { path, hash: hashOfBytes(bytes), mimeType: reading.mimeType };
}

function adviceOn({ candidates }: Extract<Reading, { kind: 'ambiguous' }>): string {
  const choices = candidates.map(({ encoding, sample }) => `${encoding} ("${sample}")`);
  return `its encoding is unclear; give --encoding ${choices.join(' or ')}`;
}
