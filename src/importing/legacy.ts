// Chooses among code pages. Spelling says which readings are possible, and chardet's statistics
// say which of those is likely. Neither is safe alone.

import { analyse } from 'chardet';
import { decode } from './decoding.js';
import type { Detection, Guess } from './sampling.js';
import * as spelling from './spelling.js';
import { utf16Guesses } from './utf16.js';

interface CodePage {
  readonly encoding: string;
  readonly languages: readonly spelling.Language[];
  /** What chardet calls this page, or one with the same letters. */
  readonly detectedAs: readonly string[];
}

interface Rated extends Guess {
  readonly page: CodePage;
  /** Misspelt words and misplaced symbols. */
  readonly faults: number;
  readonly fits: boolean;
  /** From chardet: 0 to 100. */
  readonly confidence: number;
}

function page(
  encoding: string,
  languages: readonly spelling.Language[],
  ...detectedAs: string[]
): CodePage {
  return { encoding, languages, detectedAs };
}

const WINDOWS_1252 = page('windows-1252', spelling.WESTERN, 'windows-1252', 'ISO-8859-1');

/** The more common come first, which breaks ties. */
const PAGES: readonly CodePage[] = [
  WINDOWS_1252,
  page('windows-1250', spelling.CENTRAL, 'windows-1250', 'ISO-8859-2'),
  page('windows-1251', spelling.CYRILLIC, 'windows-1251'),
  page('shift_jis', spelling.JAPANESE, 'Shift_JIS'),
  page('gbk', spelling.CHINESE, 'GB18030'),
  page('big5', spelling.CHINESE, 'Big5'),
  page('euc-kr', spelling.KOREAN, 'EUC-KR'),
  page('euc-jp', spelling.JAPANESE, 'EUC-JP'),
  page('windows-1253', spelling.GREEK, 'windows-1253', 'ISO-8859-7'),
  page('windows-1254', spelling.TURKISH, 'windows-1254', 'ISO-8859-9'),
  page('windows-1255', spelling.HEBREW, 'windows-1255', 'ISO-8859-8'),
  page('windows-1256', spelling.ARABIC, 'windows-1256'),
  page('windows-1257', spelling.BALTIC, 'windows-1257'),
  page('windows-1258', spelling.VIETNAMESE, 'windows-1258'),
  page('windows-874', spelling.THAI, 'windows-874'),
  page('iso-8859-2', spelling.CENTRAL, 'windows-1250', 'ISO-8859-2'),
  page('iso-8859-15', spelling.WESTERN, 'windows-1252', 'ISO-8859-1'),
  page('iso-8859-5', spelling.CYRILLIC, 'ISO-8859-5'),
  page('iso-8859-7', spelling.GREEK, 'windows-1253', 'ISO-8859-7'),
  page('koi8-r', spelling.CYRILLIC, 'KOI8-R'),
  page('koi8-u', spelling.CYRILLIC, 'KOI8-R'),
  page('ibm866', spelling.CYRILLIC),
  page('x-mac-cyrillic', spelling.CYRILLIC, 'windows-1251'),
  page('macintosh', spelling.WESTERN),
  page('ibm850', spelling.WESTERN),
  page('ibm437', spelling.WESTERN),
];

const CANDIDATES_MAX = 6;
/** Real text has the odd foreign name or stray symbol. */
const FAULT_SHARE_MAX = 0.05;
/** Fewer bytes beyond ASCII than this fit too many pages by chance. */
const EVIDENCE_BYTES_MIN = 16;
const CONFIDENCE_MIN = 20;
const CONFIDENCE_LEAD = 1.5;

export function detectLegacy(bytes: Uint8Array, excerpts: readonly Uint8Array[]): Detection {
  const sample = Uint8Array.from(excerpts.flatMap((excerpt) => [...excerpt, 0x0a]));
  const ranked = rank(excerpts, sample);
  const fitting = ranked.filter(({ fits }) => fits);

  const chosen = westernChoice(fitting) ?? clearChoice(fitting, sample);
  if (chosen !== undefined && decode(bytes, chosen.encoding) !== undefined) {
    return { settled: true, guesses: [chosen] };
  }

  // Offer nothing that would fail further on in the file.
  const offered: Guess[] = [];
  const wide = fitting.length > 0 ? [] : utf16Guesses(bytes);
  for (const guess of [...ranked.slice(0, CANDIDATES_MAX - wide.length), ...wide]) {
    if (decode(bytes, guess.encoding) !== undefined) offered.push(guess);
  }
  const [first = { encoding: WINDOWS_1252.encoding, text: '' }, ...rest] = offered;
  return { settled: false, guesses: [first, ...rest] };
}

/** The distinct readings of the sample, likeliest first. */
function rank(excerpts: readonly Uint8Array[], sample: Uint8Array): Rated[] {
  const matches = analyse(sample);
  const readings = new Map<string, Rated>();
  for (const page of PAGES) {
    const parts = excerpts.map((excerpt) => decode(excerpt, page.encoding, true));
    if (parts.includes(undefined)) continue;
    const text = parts.join('\n');
    const confidence = matches.find(({ name }) => page.detectedAs.includes(name))?.confidence ?? 0;
    const rated = rate(page, text, confidence);
    const twin = readings.get(text);
    if (twin === undefined || (!twin.fits && rated.faults < twin.faults)) readings.set(text, rated);
  }
  return [...readings.values()].sort(likelierFirst);
}

function likelierFirst(a: Rated, b: Rated): number {
  if (a.fits !== b.fits) return a.fits ? -1 : 1;
  if (!a.fits) return a.faults - b.faults || b.confidence - a.confidence;
  const merit = ({ confidence, faults }: Rated): number => (confidence + 1) / (faults + 1);
  return merit(b) - merit(a);
}

function rate(page: CodePage, text: string, confidence: number): Rated {
  const words = spelling.foreignWords(text);
  // Western prose borrows names from its neighbours. Any other text must keep to one language.
  const groups =
    page.languages === spelling.WESTERN
      ? [page.languages, ...spelling.NORTHERN.map((language) => [language])]
      : page.languages.map((language) => [language]);
  const misspelt = Math.min(...groups.map((group) => spelling.misspellings(words, group)));
  const faults = misspelt + spelling.misplacedSymbols(text);
  const fits = faults <= words.length * FAULT_SHARE_MAX;
  return { encoding: page.encoding, text, page, faults, fits, confidence };
}

/** Windows-1252 is so common that it needs no more than to be unchallenged. */
function westernChoice(fitting: readonly Rated[]): Rated | undefined {
  const western = fitting.find(({ page }) => page === WINDOWS_1252);
  if (western === undefined) return undefined;
  // chardet takes Croatian or Latvian, which it does not know well, for some Western language.
  const soundsWestern = spelling.hasWesternFunctionWord(western.text);
  const challenges = (rival: Rated): boolean => {
    if (rival.faults !== western.faults) return rival.faults < western.faults;
    // The Mac and DOS read Windows' quotation marks as letters, which often make a word.
    // They count only against letters that are rare in Windows-1252 and common there.
    if (rival.page.languages === spelling.WESTERN) return /[šŽžŸ]/.test(western.text);
    return !soundsWestern || rival.confidence >= western.confidence;
  };
  return fitting.some((rival) => rival !== western && challenges(rival)) ? undefined : western;
}

function clearChoice(fitting: readonly Rated[], sample: Uint8Array): Rated | undefined {
  const [best, ...rivals] = fitting;
  if (best === undefined || best.page === WINDOWS_1252) return undefined;
  if (best.confidence < CONFIDENCE_MIN) return undefined;
  if (best.page.languages === spelling.CHINESE && !spelling.soundsChinese(best.text))
    return undefined;
  if (sample.filter((byte) => byte >= 0x80).length < EVIDENCE_BYTES_MIN) return undefined;
  const beaten = (rival: Rated): boolean =>
    rival.faults >= best.faults && (isAhead(best, rival) || rival.faults >= best.faults + 2);
  return rivals.every(beaten) ? best : undefined;
}

function isAhead(one: Rated, other: Rated): boolean {
  return one.confidence >= CONFIDENCE_MIN && one.confidence >= other.confidence * CONFIDENCE_LEAD;
}
