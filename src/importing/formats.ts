// Knows images, and other files that are not plain text, by how they begin.

import { hasControls } from './text.js';

export interface Format {
  readonly name: string;
  /** Only for the images that we take. */
  readonly mimeType?: string;
  /** Matches the first bytes, each as the character of the same number. */
  readonly signature: RegExp;
}

const SIGNATURE_BYTES = 1024;
const SVG_PROLOG_LENGTH_MAX = 16_384;

/** These may hold no control character in their first bytes. */
const PRINTABLE_FORMATS: readonly Format[] = [
  { name: 'a PDF', signature: /^(\xef\xbb\xbf)?\s*%PDF-\d\.\d *[\r\n%]/ },
  { name: 'an RTF document', signature: /^(\xef\xbb\xbf)?\s*\{\\rtf\d/ },
  { name: 'a PostScript document', signature: /^%!PS-Adobe/ },
];

/* eslint-disable no-control-regex -- signatures are binary */
const BINARY_FORMATS: readonly Format[] = [
  { name: 'a PNG image', mimeType: 'image/png', signature: /^\x89PNG\r\n\x1a\n/ },
  { name: 'a JPEG image', mimeType: 'image/jpeg', signature: /^\xff\xd8\xff/ },
  { name: 'a GIF image', mimeType: 'image/gif', signature: /^GIF8[79]a/ },
  { name: 'a WebP image', mimeType: 'image/webp', signature: /^RIFF.{4}WEBP/s },
  { name: 'a TIFF image', signature: /^(II\*\0|MM\0\*)/ },
  { name: 'a BMP image', signature: /^BM.{4}\0{4}/s },
  { name: 'a HEIC or AVIF image', signature: /^.{4}ftyp(hei[cx]|mif1|avif)/s },
  { name: 'audio or video', signature: /^(.{4}ftyp|RIFF|OggS|fLaC|ID3[\x02-\x04]|\x1aE\xdf\xa3)/s },
  { name: 'an Office document', signature: /^PK\x03\x04.{26}(\[Content_Types|_rels|word\/)/s },
  { name: 'an older Office document', signature: /^\xd0\xcf\x11\xe0/ },
  { name: 'an OpenDocument or EPUB file', signature: /^PK\x03\x04.{26}mimetype/s },
  { name: 'a zip archive', signature: /^PK(\x03\x04|\x05\x06)/ },
  { name: 'a gzip archive', signature: /^\x1f\x8b\x08/ },
  { name: 'a tar archive', signature: /^.{257}ustar[\0 ]/s },
  {
    name: 'a compressed archive',
    signature: /^(BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\(\xb5\/\xfd)/,
  },
  { name: 'an SQLite database', signature: /^SQLite format 3\0/ },
  {
    name: 'a program',
    signature: /^(\x7fELF|MZ.*\0\0|\0asm|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe)/s,
  },
];
/* eslint-enable no-control-regex */

export function formatOf(bytes: Uint8Array): Format | undefined {
  const head = bytes.subarray(0, SIGNATURE_BYTES);
  const spelled = String.fromCharCode(...head);
  // A note may well begin with "GIF89a" or "RIFF".
  const formats = hasControls(head) ? [...PRINTABLE_FORMATS, ...BINARY_FORMATS] : PRINTABLE_FORMATS;
  return formats.find(({ signature }) => signature.test(spelled));
}

/** An XML declaration, a comment or a document type. */
const PROLOG_ITEM = /\s*(<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*(\[[^\]]*\]\s*)?>)/gsy;

export function isSvg(text: string): boolean {
  const head = text.slice(0, SVG_PROLOG_LENGTH_MAX);
  let rootAt = 0;
  for (const [item] of head.matchAll(PROLOG_ITEM)) rootAt += item.length;
  if (!/^\s*<(\w+:)?svg[\s/>]/.test(head.slice(rootAt))) return false;

  // Markdown may open with a drawing, and go on in prose.
  let body = text.slice(rootAt).trim();
  while (body.endsWith('-->') && body.includes('<!--')) {
    body = body.slice(0, body.lastIndexOf('<!--')).trimEnd();
  }
  return /<\/(\w+:)?svg\s*>$/.test(body.slice(-64)) || /^<[^>]*\/>$/.test(body);
}
