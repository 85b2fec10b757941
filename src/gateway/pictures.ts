// Image sizes and previews. libvips decodes on other threads, and is loaded by the first image.
import type { Picture } from '../blobs/upload.js';
import { IMAGE_PIXELS_MAX, PREVIEW_SECONDS_MAX, PREVIEW_SIDE_PIXELS } from '../runtime/limits.js';

type Sharp = (typeof import('sharp'))['default'];

export const PREVIEW_MIME_TYPE = 'image/webp';

/** Only formats that can name nothing outside themselves, which leaves SVG out. */
const LOADERS = [
  'VipsForeignLoadJpegBuffer',
  'VipsForeignLoadPngBuffer',
  'VipsForeignLoadWebpBuffer',
  'VipsForeignLoadNsgifBuffer',
];

let library: Promise<Sharp> | undefined;
/** One image at a time, which bounds memory and leaves threads for the disk. */
let queue: Promise<unknown> = Promise.resolve();

/** `undefined` if it is no image that we decode, or the library does not run on this machine. */
export function pictureOf(read: () => Uint8Array[]): Promise<Picture | undefined> {
  const picture = queue.then(() => decode(read)).catch(() => undefined);
  queue = picture;
  return picture;
}

async function decode(read: () => Uint8Array[]): Promise<Picture> {
  const sharp = await (library ??= load());
  const bytes = Buffer.concat(read());
  // Only the header is read here, so an image with too many pixels still has its size.
  const { autoOrient } = await sharp(bytes, { limitInputPixels: false }).metadata();
  const preview = await sharp(bytes, { limitInputPixels: IMAGE_PIXELS_MAX, autoOrient: true })
    .resize(PREVIEW_SIDE_PIXELS, PREVIEW_SIDE_PIXELS, { fit: 'inside', withoutEnlargement: true })
    .webp()
    .timeout({ seconds: PREVIEW_SECONDS_MAX })
    .toBuffer()
    .catch(() => undefined);
  return { size: { width: autoOrient.width, height: autoOrient.height }, preview };
}

async function load(): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  sharp.block({ operation: ['VipsForeignLoad'] });
  sharp.unblock({ operation: LOADERS });
  sharp.cache(false);
  sharp.concurrency(1);
  return sharp;
}
