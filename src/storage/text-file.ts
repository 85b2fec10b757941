import { readFileSync } from 'node:fs';

/** Reads a small file as an editor may have saved it: with a byte order mark, or other line ends. */
export function readText(file: string): string {
  const bytes = readFileSync(file);
  const mark = bytes.subarray(0, 2).toString('hex');
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[mark] ?? 'utf-8';
  return new TextDecoder(encoding).decode(bytes).trim();
}
