// Bytes to characters, in an encoding that is already chosen.

// Node 20's own TextDecoder reads windows-1252 as Latin-1, lacks the Windows half of EUC-KR, and
// swaps control characters in Shift_JIS. In a browser this import is the browser's decoder.
import { normalizeEncoding, TextDecoder } from '@exodus/bytes/encoding-browser.js';

/** Throws a TypeError at bytes that the encoding does not have. */
export interface Decoder {
  decode(bytes: Uint8Array, options?: { stream: boolean }): string;
}

const CTRL_Z = 0x1a;

/** Bytes 0x80 to 0xFF of the DOS code pages that the web's standard leaves out. */
const DOS_PAGES = new Map([
  [
    'ibm437',
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐' +
      '└┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u00a0',
  ],
  [
    'ibm850',
    'ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐' +
      '└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u00ad±‗¾¶§÷¸°¨·¹³²■\u00a0',
  ],
]);

/** Names that Windows, Python and iconv use, without their hyphens and underscores. */
const ALIASES = new Map([
  ['cp437', 'ibm437'],
  ['ibm437', 'ibm437'],
  ['cp850', 'ibm850'],
  ['ibm850', 'ibm850'],
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['latin1', 'windows-1252'],
  ['macroman', 'macintosh'],
  ['utf16', 'utf-16le'],
  ['utf16le', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['utf32', 'utf-32le'],
  ['utf32le', 'utf-32le'],
  ['utf32be', 'utf-32be'],
]);

/** The mark of UTF-32LE begins with that of UTF-16LE, so it comes first. */
const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
  ['utf-8', [0xef, 0xbb, 0xbf]],
];

export function encodingNamed(label: string): string | undefined {
  const name = ALIASES.get(label.toLowerCase().replace(/[-_\s]/g, '')) ?? normalizeEncoding(label);
  // The standard has these two names, but neither yields text.
  if (name === null || name === 'replacement' || name === 'x-user-defined') return undefined;
  return name;
}

export function markedEncoding(bytes: Uint8Array): string | undefined {
  return MARKS.find(([, mark]) => mark.every((byte, at) => bytes[at] === byte))?.[0];
}

/** Undefined if the bytes are not valid. With `partial`, they may end within a character. */
export function decode(bytes: Uint8Array, encoding: string, partial = false): string | undefined {
  // DOS tools append Ctrl-Z as one byte, even to text in wider units.
  const stray = /^utf-(16|32)/.test(encoding) && bytes.length % 2 === 1 && bytes.at(-1) === CTRL_Z;
  return feed(decoderFor(encoding), stray ? bytes.subarray(0, -1) : bytes, partial);
}

export function feed(decoder: Decoder, bytes: Uint8Array, stream: boolean): string | undefined {
  try {
    return decoder.decode(bytes, { stream });
  } catch (error) {
    if (error instanceof TypeError) return undefined;
    throw error;
  }
}

export function decoderFor(encoding: string): Decoder {
  if (encoding.startsWith('utf-32')) return utf32Decoder(encoding === 'utf-32le');
  const page = DOS_PAGES.get(encoding);
  return page === undefined ? new TextDecoder(encoding, { fatal: true }) : dosDecoder(page);
}

function dosDecoder(upperHalf: string): Decoder {
  return {
    decode(bytes: Uint8Array): string {
      const units = Uint16Array.from(bytes).map((byte) =>
        byte < 0x80 ? byte : upperHalf.charCodeAt(byte - 0x80),
      );
      return stringOf(units);
    },
  };
}

function utf32Decoder(littleEndian: boolean): Decoder {
  let point = 0;
  let filled = 0;
  return {
    decode(bytes: Uint8Array, options?: { stream: boolean }): string {
      const points = new Uint32Array(Math.floor((filled + bytes.length) / 4));
      let count = 0;
      for (const byte of bytes) {
        point += byte * 256 ** (littleEndian ? filled : 3 - filled);
        if (++filled < 4) continue;
        const surrogate = point >= 0xd800 && point <= 0xdfff;
        if (surrogate || point > 0x10ffff) throw new TypeError('Not a character');
        points[count++] = point;
        point = 0;
        filled = 0;
      }
      if (filled > 0 && options?.stream !== true) throw new TypeError('Cut short');
      return stringOf(points);
    },
  };
}

function stringOf(points: Uint16Array | Uint32Array): string {
  // A call takes only so many arguments.
  const step = 8192;
  let text = '';
  for (let at = 0; at < points.length; at += step) {
    text += String.fromCodePoint(...points.subarray(at, at + step));
  }
  return text;
}
