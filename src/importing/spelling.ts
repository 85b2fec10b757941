// Counts what looks wrong in a text. A wrong code page yields words that no language spells.

/** Whether a word, in lower case, could be of the language. */
export type Language = (word: string) => boolean;

/** `never` matches a letter in a place where the language does not put it. */
function latin(letters: string, never?: RegExp): Language {
  const alphabet = new RegExp(`^[a-z${letters}]+$`, 'u');
  return (word) => alphabet.test(word) && never?.test(word) !== true;
}

function script(letters: string, never?: RegExp): Language {
  const alphabet = new RegExp(`^[${letters}]+$`, 'u');
  return (word) => alphabet.test(word) && never?.test(word) !== true;
}

// The places matter for the letters whose bytes are other letters further east: è is č, ã is ă.
const FRENCH = latin(
  'àâæçéèêëîïôœùûüÿ',
  /[àù].|è(?![^aeiouy]+(e|$)|[gq]ue)|[âêîû]$|ç(?![aouàâôû]|$)/,
);
const ITALIAN = latin('àèéìíòóùú', /[àèìòù]./);
const SPANISH = latin('áéíñóúü', /ñ(?![aeiouáéíóú])/);
const CATALAN = latin('àçéèíïòóúü', /[àèò].*[àèòéíóú]|[éíóú].*[àèò]|è[aeo]|ç[^aouàòóú]/);
const PORTUGUESE = latin(
  'àáâãçéêíóôõúü',
  /õ(?!e)|ã(?![oe]|s?$|zinh)|.à|ã.*[ãâ]|â(?![mn])|ç(?![aouáãâóõôú])/,
);
const GERMAN = latin('äöüßé', /^ß/);
const DUTCH = latin('áéëíïóöúü');
const DANISH = latin('åæøé', /[åæø]{3}/);
const SWEDISH = latin('åäöé', /åå/);
const ICELANDIC = latin('áæðéíóöúýþ', /^ð|[^aeiouáéíóúýæö]ý$|.þ(?![aeiourvjáéíóúýæö])/);
const ESTONIAN = latin('äöõüšž', /^š[bdfg]/);

export const WESTERN: readonly Language[] = [
  FRENCH,
  ITALIAN,
  SPANISH,
  CATALAN,
  PORTUGUESE,
  GERMAN,
  DUTCH,
  DANISH,
  SWEDISH,
];
/** Written in Windows-1252 too, but too like misread Turkish or Hungarian to mix with the rest. */
export const NORTHERN: readonly Language[] = [ICELANDIC, ESTONIAN];

export const CENTRAL: readonly Language[] = [
  latin('ąćęłńóśźż', /^[ąęń]|[ćńśź][aeiouyó]/), // Polish
  latin('áčďéěíňóřšťúůýž', /^[ěů]|[ačeiouyšžrl]ě|ř[^\0-z]{3}/), // Czech
  latin('áäčďéíĺľňóôŕšťúýž', /^[ĺŕ]|[ĺŕ]$|[aeiouyáé][ĺŕ]|[ĺŕ][aeiouy]/), // Slovak
  latin('áéíóöőúüű'), // Hungarian
  latin('čćđšž'), // Croatian and Slovene
  latin('ăâîşţ', /ăo/), // Romanian
];
export const TURKISH: readonly Language[] = [latin('âçğıîöşûü\u0307', /^ğ/)];
export const BALTIC: readonly Language[] = [
  latin('ąčęėįšųūž', /č(?![aeiouė]|$)/), // Lithuanian
  latin('āčēģīķļņšūž'), // Latvian
  ESTONIAN,
];
export const VIETNAMESE: readonly Language[] = [
  latin('àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323'),
];
export const CYRILLIC: readonly Language[] = [
  script('а-яё', /^[ыь].|[аеиоуыэюя][ыь]|[^аеёиоуъыэюя]й/), // Russian and Bulgarian
  script('а-щь-яєіїґ', /^ь/), // Ukrainian
  script('а-шы-яёіў', /^[ыь]/), // Belarusian
  script('а-ик-шђјљњћџѓѕќ'), // Serbian and Macedonian
];
export const GREEK: readonly Language[] = [
  script('ΐά-ώ', /ς.|..σ$|[άέήίόύώ].*[άέήίόύώ].*[άέήίόύώ]/),
];
export const HEBREW: readonly Language[] = [script('\u05b0-\u05f2', /[ךםןףץ][א-ת]/)];
export const ARABIC: readonly Language[] = [script('\u0621-\u06d2', /ة[\u0621-\u064a]/)];
export const THAI: readonly Language[] = [
  script('a-z\u0e01-\u0e4e', /(^|[เ-ไ])[\u0e30-\u0e3a\u0e47-\u0e4e]|[เ-ไ]$/),
];
// These put no spaces around Latin words, but a lone character amid Latin letters is a misreading.
const STRANDED = /[a-z][^a-z][a-z]|^[a-z]+[^a-z]$|^[^a-z][a-z]+$/u;
export const CHINESE: readonly Language[] = [script('a-zａ-ｚ\u4e00-\u9fff', STRANDED)];
export const JAPANESE: readonly Language[] = [
  script('a-zａ-ｚ々\u3041-\u30ff\u4e00-\u9fff', STRANDED),
];
export const KOREAN: readonly Language[] = [script('a-z가-힣', /[a-z][^a-z][a-z]/)];

/** The ordinal signs and micro are letters to Unicode, but here they count as symbols. */
const WORDS = /(?:(?![ªºµ])[\p{L}\p{M}])+/gu;
const BEYOND_ASCII = /[^\0-\x7f]/;
const SYMBOLS = /[ªºµ]|[^\0-\x7f\p{L}\p{M}]/gu;
/** A capital beyond ASCII after a small letter, or a small one between or after capitals. */
const MIXED_CASE = /\p{Ll}(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}\p{Lu}|\p{Lu}\p{Lu}(?![a-zß])\p{Ll}/u;

/** Symbols that may stand between two letters. */
const JOINING = /[’–—…·´\u00a0\u00ad\u200c-\u200f،׳״\u3000-\u303f・\uff01-\uff5e]/;
const OPENING = /[‘“”„‚«»‹›¿¡£§•±µ°©№]/;
const CLOSING = /[‘“”«»‹›°²³™®©ªº€†؛؟]/;
/** Symbols of any use, if they touch no letter. */
const LONE = /[¢¥¶¹¼½¾×÷‰‡\u2190-\u22ff\u2460-\u26ff※―]/;
const LETTER = /[\p{L}\p{M}]/u;
const UNSPACED = /[\u3040-\u9fff가-힣]/;

/** Common in Western languages, and not words of those that their neighbours' pages spell. */
const FUNCTION_WORDS = new Set(
  [
    'the and of with that this is was for from you it',
    'les des une est dans pour pas qui que avec sur et au il elle nous vous sont',
    'der das und ist nicht ein eine mit von für',
    'el los las del con por una para els amb não uma com em os',
    'che di non della sono gli',
    'het een van niet och att är för og det ikke til er på av af að',
  ].flatMap((words) => words.split(' ')),
);

export function hasWesternFunctionWord(text: string): boolean {
  return text.split(/[\s,]+/).some((word) => FUNCTION_WORDS.has(word.toLowerCase()));
}

/** In simplified and traditional forms. */
const COMMON_HAN = /[的一是不了在有人这這中个個为為以到们們时時可要用会會无無法上来來和，。]/g;

/** Nearly any pair of bytes is some Han character, so spelling alone proves nothing. */
export function soundsChinese(text: string): boolean {
  return new Set(text.match(COMMON_HAN)).size >= 3;
}

export function foreignWords(text: string): string[] {
  return (text.match(WORDS) ?? []).filter((word) => BEYOND_ASCII.test(word));
}

/** How many of the words none of the languages spells. */
export function misspellings(words: readonly string[], languages: readonly Language[]): number {
  const spelled = (word: string): boolean => {
    const lower = word.toLowerCase();
    return !MIXED_CASE.test(word) && languages.some((spells) => spells(lower));
  };
  return words.filter((word) => !spelled(word)).length;
}

/** How many symbols beyond ASCII stand where no writer puts them. */
export function misplacedSymbols(text: string): number {
  let count = 0;
  for (const { 0: symbol, index } of text.matchAll(SYMBOLS)) {
    if (!isInPlace(symbol, text.slice(Math.max(0, index - 2), index), text.charAt(index + 1)))
      count++;
  }
  return count;
}

function isInPlace(symbol: string, before: string, next: string): boolean {
  if (JOINING.test(symbol)) return true;
  const afterLetter = isSpacedLetter(before.slice(-1));
  const beforeLetter = isSpacedLetter(next);
  if (afterLetter && beforeLetter) return false;
  if (beforeLetter) return OPENING.test(symbol);
  // "m³" and "nº" are usual, but after a longer word these are the ł of Polish and ş of Romanian.
  if (afterLetter && /[³º]/.test(symbol)) return /^(\P{L}?\p{L}|[cdkm]m)$/u.test(before);
  if (afterLetter) return CLOSING.test(symbol);
  return OPENING.test(symbol) || CLOSING.test(symbol) || LONE.test(symbol);
}

function isSpacedLetter(character: string): boolean {
  return LETTER.test(character) && !UNSPACED.test(character);
}
