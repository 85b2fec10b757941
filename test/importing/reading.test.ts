import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readFile, type Reading } from '../../src/importing/reading.js';
import { JAPANESE, KOREAN, LEGACY, POLISH, raw, RUSSIAN, save, WESTERN } from './samples.js';

function text(content: string, encoding: string): Reading {
  return { kind: 'text', text: content, encoding };
}

function refusal(reason: string): unknown {
  return { kind: 'unreadable', reason: expect.stringContaining(reason) };
}

function candidatesOf(bytes: Uint8Array): readonly { encoding: string; sample: string }[] {
  const reading = readFile(bytes);
  if (reading.kind !== 'ambiguous') throw new Error(`Read as ${JSON.stringify(reading)}`);
  return reading.candidates;
}

describe('Unicode', () => {
  const clean = 'Crème brûlée\n\nЖук 🐞\n';
  const spellings = [
    clean,
    clean.replaceAll('\n', '\r\n'),
    clean.replaceAll('\n', '\r'),
    clean.normalize('NFD'),
    `${clean}\x1a`,
  ];

  test.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'])('%s with a BOM', (name) => {
    for (const spelling of spellings) {
      expect(readFile(save(`\ufeff${spelling}`, name))).toEqual(text(clean, name));
    }
    expect(readFile(save('\ufeff', name))).toEqual(text('', name));
    const appended = Uint8Array.of(...save(`\ufeff${clean}`, name), 0x1a);
    expect(readFile(appended)).toEqual(text(clean, name));
  });

  test.each(['utf-8', 'utf-16le', 'utf-16be'])('%s without a BOM', (name) => {
    for (const spelling of spellings) {
      expect(readFile(save(spelling, name))).toEqual(text(clean, name));
    }
    for (const other of ['a', 'Привет', RUSSIAN, KOREAN, JAPANESE.repeat(5)]) {
      const reading = readFile(save(other, name));
      const chosen = reading.kind === 'ambiguous' ? reading.candidates[0] : reading;
      expect(chosen).toMatchObject({ encoding: name });
      expect(readFile(save(other, name), { encoding: name })).toEqual(text(other, name));
    }
  });

  test('an empty file is an empty text', () => {
    expect(readFile(new Uint8Array())).toEqual(text('', 'utf-8'));
  });

  test('keeps a replacement character, and the colours of a log, that the file has', () => {
    const log = '\x1b[31mlost: \ufffd\x1b[0m\x07\f\n';
    expect(readFile(save(log, 'utf-8'))).toEqual(text(log, 'utf-8'));
  });
});

describe('code pages', () => {
  test.each(Object.entries(WESTERN))('%s in Windows-1252 just reads', (_, prose) => {
    expect(readFile(save(prose, 'windows-1252'))).toEqual(text(prose, 'windows-1252'));
  });

  test.each([...LEGACY, ['iso-2022-jp', JAPANESE]])('prose in %s reads', (encoding, prose) => {
    expect(readFile(save(prose, encoding))).toEqual(text(prose, encoding));
  });

  test.each([
    ['windows-1252', '\x80\x93\x9c', '€“œ'],
    ['cp949', '\x81\x41', '갂'],
    ['Shift_JIS', '\x82\xa0\x1a', 'あ'],
    ['ISO-8859-16', '\xba', 'ș'],
    ['cp850', 'caf\x82 \x9b', 'café ø'],
    ['cp437', 'caf\x82 \x9b', 'café ¢'],
  ])('%s has the characters that Node 20 gets wrong or lacks', (encoding, bytes, expected) => {
    expect(readFile(raw(bytes), { encoding })).toMatchObject({ text: expected });
  });

  test.each([
    ['windows-1250', 'Korisničko ime'],
    ['windows-1250', 'A talk with Wałęsa and Dvořák'],
    ['windows-1257', 'duomenų bazės'],
    ['windows-1251', 'да'],
    ['iso-8859-15', 'Le prix est de 5 €'],
    ['macintosh', 'Le café est fermé'],
    ['macintosh', 'Das ist nicht möglich'],
  ])('asks about a few words in %s: %s', (encoding, words) => {
    const bytes = save(words, encoding);
    const candidates = candidatesOf(bytes);
    expect(new Set(candidates.map(({ sample }) => sample)).size).toBe(candidates.length);
    const readings = candidates.map((candidate) => readFile(bytes, candidate));
    expect(readings).toContainEqual(expect.objectContaining({ text: words }));
  });

  test('does not take rare Han characters for Chinese', () => {
    expect(readFile(save(RUSSIAN, 'gbk')).kind).toBe('ambiguous');
  });

  test('finds the telling bytes after much ASCII', () => {
    const late = 'plain words\n'.repeat(5000) + RUSSIAN.repeat(3);
    expect(readFile(save(late, 'windows-1251'))).toEqual(text(late, 'windows-1251'));
  });

  test('notices a new letter after the sample is full', () => {
    const late = `${'the café is open\n'.repeat(2000)}Wałęsa\n`;
    expect(candidatesOf(save(late, 'windows-1250')).map(({ sample }) => sample)).toContainEqual(
      expect.stringContaining('Wałęsa'),
    );
  });

  test('samples a long line without splitting a character', () => {
    const line = `a${JAPANESE.trim().repeat(200)}`;
    expect(readFile(save(line, 'shift_jis'))).toEqual(text(line, 'shift_jis'));
  });
});

describe('a given encoding', () => {
  test('yields to a BOM, valid UTF-8 and plain UTF-16', () => {
    const options = { encoding: 'koi8-r' };
    expect(readFile(save(`\ufeff${POLISH}`, 'utf-16be'), options)).toEqual(
      text(POLISH, 'utf-16be'),
    );
    expect(readFile(save(POLISH, 'utf-8'), options)).toEqual(text(POLISH, 'utf-8'));
    expect(readFile(save(POLISH, 'utf-16le'), options)).toEqual(text(POLISH, 'utf-16le'));
  });

  test('overrules detection', () => {
    expect(readFile(raw('the caf\xe9'), { encoding: 'cp1251' })).toMatchObject({
      text: 'the cafй',
    });
  });

  test.each(['klingon', '', 'replacement', 'iso-2022-kr'])('"%s" is refused', (encoding) => {
    expect(readFile(raw('plain'), { encoding })).toEqual(refusal('not a known encoding'));
  });
});

describe('damage', () => {
  test('UTF-8 with a bad byte is not taken for a code page', () => {
    const bytes = Buffer.concat([save(RUSSIAN.repeat(40), 'utf-8'), raw('ab\xffcd')]);
    const reason = 'it is damaged at line 41, column 3, where it is not valid UTF-8';
    expect(readFile(bytes)).toEqual(refusal(reason));
    expect(readFile(bytes, { encoding: 'windows-1251' })).toEqual(refusal(reason));
  });

  test.each([
    ['caf\xc3\xa9\r\nna\xefve', 'damaged at line 2, column 3'],
    ['caf\xc3\xa9 M\xc3\xbcller \xe9 x', 'damaged at line 1, column 13'],
    ['\xef\xbb\xbfab\xe2\x82', 'cut short within a character of UTF-8, at line 1, column 3'],
    ['\xff\xfea\0\0\xd8b\0', 'damaged at line 1, column 2, where it is not valid UTF-16LE'],
    ['\xff\xfe\0\0\0\xd8\0\0', 'not valid UTF-32LE'],
    ['\0\0\xfe\xff\0\x11\0\0', 'not valid UTF-32BE'],
    ['\0\0\xfe\xff\0\0', 'cut short'],
  ])('%j is %s', (bytes, reason) => {
    expect(readFile(raw(bytes))).toEqual(refusal(reason));
  });

  test('refuses a run of accents that would take long to normalize', () => {
    expect(readFile(save(`a${'\u0301\u0323'.repeat(200)}`, 'utf-8'))).toEqual(refusal('accents'));
  });

  test('no bytes yield an invented character, or a candidate that does not read', () => {
    const starts = fc.constantFrom('', '\xff\xfe', '\xfe\xff', '\xef\xbb\xbf', 'the word ');
    const tails = fc.uint8Array({ maxLength: 12 });
    const kinds = new Set<string>();
    const check = (start: string, tail: Uint8Array): void => {
      const bytes = Buffer.concat([raw(start), tail]);
      const reading = readFile(bytes);
      kinds.add(reading.kind);
      const choices = reading.kind === 'ambiguous' ? reading.candidates : [];
      const chosen = choices.map((choice) => readFile(bytes, choice));
      for (const each of chosen) expect(each.kind).toBe('text');
      for (const each of [reading, ...chosen]) {
        if (each.kind === 'text') expect(each.text).not.toMatch(/[\p{Cs}\ufffd\r\0]/u);
      }
    };
    fc.assert(fc.property(starts, tails, check), { seed: 9, numRuns: 300 });
    expect(kinds).toEqual(new Set(['text', 'ambiguous', 'unreadable']));
  });
});

describe('files that are not text', () => {
  test.each([
    ['image/png', '\x89PNG\r\n\x1a\n\0\0\0\rIHDR'],
    ['image/jpeg', '\xff\xd8\xff\xe0\0\x10JFIF'],
    ['image/gif', 'GIF89a\x01\0\x01\0'],
    ['image/webp', 'RIFF\x1a\0\0\0WEBPVP8L'],
    ['image/svg+xml', '<svg xmlns="http://www.w3.org/2000/svg"/>'],
    [
      'image/svg+xml',
      '<?xml version="1.0"?>\n<!-- a -->\n<!DOCTYPE svg>\n<svg>\xe8</svg>\n<!-- b -->',
    ],
  ])('%s is known by its bytes', (mimeType, bytes) => {
    expect(readFile(raw(bytes))).toEqual({ kind: 'image', mimeType });
  });

  test.each([
    ['a PDF', raw('%PDF-1.7\n1 0 obj')],
    ['an RTF document', raw('{\\rtf1\\ansi words}')],
    ['a zip archive', raw('PK\x03\x04\x14\0')],
    ['an Office document', raw(`PK\x03\x04${'\0'.repeat(26)}[Content_Types].xml`)],
    ['a gzip archive', gzipSync('words')],
    ['a program', raw('\x7fELF\x02\x01\x01\0')],
    ['NUL bytes', raw('some words\0and some more\n')],
    ['NUL bytes', raw(`${'words\n'.repeat(5000)}\0`)],
    ['NUL bytes', new Uint8Array(64)],
    ['control characters', raw('\x01\x02\x03\x04\x05\x06\x01\x02')],
  ])('names %s', (name, bytes) => {
    expect(readFile(bytes)).toEqual(refusal(name));
  });

  test.each(['GIF89a is old', 'MZ: notes', '%PDF-1.7 starts a PDF', '<svg></svg>\n# A title'])(
    '"%s" is still text',
    (note) => {
      expect(readFile(raw(note))).toEqual(text(note, 'utf-8'));
    },
  );
});
