const SURROGATE = /[\ud800-\udfff]/;
// With the `u` flag a pair is one code point, so only a lone half can match.
const LONE_SURROGATE = /[\ud800-\udfff]/u;

export function hasSurrogate(text: string): boolean {
  // A keystroke is not worth a call into the engine.
  return text.length === 1 ? (text.charCodeAt(0) & 0xf800) === 0xd800 : SURROGATE.test(text);
}

export function hasLoneSurrogate(text: string): boolean {
  return hasSurrogate(text) && LONE_SURROGATE.test(text);
}

function isHighSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xd800;
}

export function codePointLength(text: string): number {
  if (!hasSurrogate(text)) return text.length;
  let pairs = 0;
  for (let at = 0; at < text.length; at++) if (isHighSurrogate(text.charCodeAt(at))) pairs++;
  return text.length - pairs;
}

/** The string index that lies `count` code points after `from`, or the end of the text. */
export function indexAfter(text: string, from: number, count: number): number {
  let index = from;
  for (let left = count; left > 0 && index < text.length; left--) {
    index += isHighSurrogate(text.charCodeAt(index)) ? 2 : 1;
  }
  return index;
}
