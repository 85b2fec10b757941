// How an image stands in a work's text.

const NAME_LENGTH_MAX = 200;
/** Parts an imported image's description from where its file was. */
const FROM = ' ← ';

/** Gives the name and the hash. */
export const IMAGE_MARKER = /!\[([^\]\n]{0,200})\]\(\/blobs\/([0-9a-f]{64}|[0-9a-f]{16})\)/g;
/** Gives the description and the target, which may hold a pair of parentheses. */
const MARKDOWN_IMAGE = /!\[([^\]\n]{0,200})\]\(((?:[^()\]\n]|\([^()\]\n]{0,200}\)){1,200})\)/g;

export interface UsedImage {
  readonly hash: string;
  /** The relative path by which its file named it, if it was imported with one. */
  readonly path: string | undefined;
}

export function imageMarker(name: string, hash: string): string {
  const plain = name
    .replace(/[[\]\p{Cc}]/gu, ' ')
    .slice(0, NAME_LENGTH_MAX)
    .replace(/\p{Cs}/u, '');
  return `![${plain}](/blobs/${hash})`;
}

/** The work that an image makes by itself. */
export function loneImageText(name: string, hash: string): string {
  return `${name}\n\n${imageMarker(name, hash)}\n`;
}

/** The image's hash, if the text is just as {@link loneImageText} made it. */
export function loneImageIn(text: string): string | undefined {
  const name = text.slice(0, text.indexOf('\n'));
  const hash = text.slice(-66, -2);
  return /^[0-9a-f]{64}$/.test(hash) && text === loneImageText(name, hash) ? hash : undefined;
}

export function imagesIn(text: string): UsedImage[] {
  return Array.from(text.matchAll(IMAGE_MARKER), ([, name = '', hash = '']) => {
    return { hash, path: originOf(name)?.path };
  });
}

/**
 * Turns each relative image that `hashAt` knows into a marker. The marker's name keeps the
 * target as it was typed, so that {@link restoreImages} gives the very same text back.
 */
export function embedImages(text: string, hashAt: (path: string) => string | undefined): string {
  return text.replace(MARKDOWN_IMAGE, (whole, description: string, target: string) => {
    const name = `${description}${FROM}${target}`;
    const origin = originOf(name);
    if (origin?.target !== target || name.length > NAME_LENGTH_MAX) return whole;
    const hash = hashAt(origin.path);
    return hash === undefined ? whole : `![${name}](/blobs/${hash})`;
  });
}

export function restoreImages(text: string): string {
  return text.replace(IMAGE_MARKER, (whole, name: string) => {
    const origin = originOf(name);
    return origin === undefined ? whole : `![${origin.description}](${origin.target})`;
  });
}

function originOf(name: string): { description: string; target: string; path: string } | undefined {
  const at = name.lastIndexOf(FROM);
  if (at < 0) return undefined;
  const target = name.slice(at + FROM.length);
  const path = pathIn(target);
  const isRelative = path !== '' && !/^([a-z][a-z0-9+.-]*:|\/)/i.test(path);
  return isRelative ? { description: name.slice(0, at), target, path } : undefined;
}

/** A target is a URL, perhaps in angle brackets, and perhaps with a title. */
function pathIn(target: string): string {
  const untitled = target.trim().replace(/\s("[^"]*"|'[^']*')$/, '');
  const url = untitled.trim().replace(/^<(.*)>$/, '$1');
  const path = url.replace(/[?#].*/, '').replaceAll('\\', '/');
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}
