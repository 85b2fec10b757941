// What counts as text, and the one form in which a work holds it.

const CTRL_Z = '\x1a';
/** Normalizing takes time in the square of the length of a run of combining marks. */
const MARKS_IN_A_ROW_MAX = 256;
const MARK_RUNS = new RegExp(`\\p{M}{1,${MARKS_IN_A_ROW_MAX + 1}}`, 'gu');
const CONTROL_SHARE_MAX = 0.05;

/** Leaves out what logs and old documents hold: bell to carriage return, Ctrl-Z and escape. */
export function isControl(code: number): boolean {
  return code < 0x07 || (code > 0x0d && code < 0x20 && code !== 0x1a && code !== 0x1b);
}

export function hasControls(bytes: Uint8Array): boolean {
  return bytes.some(isControl);
}

/** Why these characters are not text, if they are not. */
export function flawOf(text: string): string | undefined {
  if (text.includes('\0')) return 'it holds NUL bytes, so it is binary data, not plain text';

  let controls = 0;
  for (let at = 0; at < text.length; at++) {
    if (isControl(text.charCodeAt(at))) controls++;
  }
  if (controls > 1 && controls > text.length * CONTROL_SHARE_MAX) {
    return 'it is full of control characters, so it is binary data, not plain text';
  }

  for (const [run] of text.matchAll(MARK_RUNS)) {
    if (run.length > MARKS_IN_A_ROW_MAX && Array.from(run).length > MARKS_IN_A_ROW_MAX) {
      return `it has more than ${MARKS_IN_A_ROW_MAX} accents on one letter`;
    }
  }
  return undefined;
}

export function tidy(text: string): string {
  // Saving twice can double the mark, and CP/M fills a file's last record with Ctrl-Z.
  let start = 0;
  while (text[start] === '\ufeff') start++;
  let end = text.length;
  while (text[end - 1] === CTRL_Z) end--;
  return text.slice(start, end).replace(/\r\n?/g, '\n').normalize('NFC');
}
