// Model-written prose, and the means to save it as other programs would.

import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';

export const WESTERN = {
  English: 'She said “it’s a naïve café” — and paid £3, or €4…\n',
  French: 'Le garçon a préféré rester près de la fenêtre, où sa sœur lisait déjà.\n',
  German: 'Die Bäckerei an der Straße öffnet früh: „Grüß Gott“, ruft Herr Müller.\n',
  Spanish: '¿Dónde está el niño? Mañana irá con su tía a la estación.\n',
  Italian: 'La città è più bella di sera, perché non c’è nessuno.\n',
  Portuguese: 'As lições de amanhã não são fáceis, mas você já estudou.\n',
  Danish: 'Børnene løb ned til søen, og det blæste på vejen hjem.\n',
};

export const POLISH =
  'Wczoraj późnym wieczorem poszliśmy nad rzekę, żeby zobaczyć, jak księżyc wschodzi nad łąką. ' +
  'Nie było jeszcze zimno, ale dzieci zaczęły się skarżyć, że są głodne i chcą wracać do domu.\n';
export const RUSSIAN =
  'Вчера вечером мы пошли на реку, чтобы посмотреть, как над лугом поднимается луна. ' +
  'Было ещё не холодно, но дети стали просить, чтобы их отвели домой.\n';
export const JAPANESE =
  '昨日の夜、私たちは月を見るために川へ行きました。まだ寒くなかったのですが、子どもは帰りたいと言いました。\n';
export const KOREAN =
  '어제 저녁에 우리는 달을 보러 강가에 갔습니다. 아직 춥지 않았지만 아이들은 집에 가고 싶다고 했습니다.\n';

export const LEGACY: readonly (readonly [encoding: string, text: string])[] = [
  ['windows-1250', POLISH],
  ['iso-8859-2', POLISH],
  ['windows-1251', RUSSIAN],
  ['koi8-r', RUSSIAN],
  ['windows-1253', 'Χθες το βράδυ πήγαμε στο ποτάμι για να δούμε το φεγγάρι με τα παιδιά.\n'],
  ['shift_jis', JAPANESE],
  ['euc-jp', JAPANESE],
  ['gbk', '昨天晚上我们到河边去看月亮。天气还不冷，可是孩子们说他们想要回家，我们就一起回来了。\n'],
  [
    'big5',
    '昨天晚上我們到河邊去看月亮。天氣還不冷，可是孩子們說他們想要回家，我們就一起回來了。\n',
  ],
  ['euc-kr', KOREAN],
];

const MULTI_BYTE = ['shift_jis', 'euc-jp', 'iso-2022-jp', 'gbk', 'big5', 'euc-kr'];

export function save(text: string, encoding: string): Uint8Array {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  if (encoding.startsWith('utf-32')) {
    const points = Uint32Array.from(Array.from(text, (character) => character.codePointAt(0) ?? 0));
    const bytes = Buffer.from(points.buffer);
    return encoding === 'utf-32le' ? bytes : bytes.swap32();
  }
  const create = MULTI_BYTE.includes(encoding) ? createMultibyteEncoder : createSinglebyteEncoder;
  return create(encoding)(text);
}

/** Each character stands for the byte of the same number. */
export function raw(bytes: string): Uint8Array {
  return Buffer.from(bytes, 'latin1');
}
