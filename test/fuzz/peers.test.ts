import { decodeAnnouncement, encodeAnnouncement } from '../../src/blobs/announcement.js';
import { DecodeError } from '../../src/ledger/bytes.js';
import { isAuthentic, readBulletin, signBulletin } from '../../src/replication/bulletin.js';
import { decodeMessage, encodeMessage } from '../../src/replication/messages.js';
import { MiB } from '../../src/runtime/limits.js';
import { forgers } from '../ledger/random-blocks.js';
import { fuzz } from './harness.js';
import { greetingsAndAnswers, hashFrom, newsFrom, unaskedMessages } from './messages.js';

const [alice] = forgers;

fuzz('sync and blob messages', 4000, (dice) => {
  const refs = [1, 300].map((sequence) => ({
    node: alice.identity.id,
    sequence,
    hash: hashFrom(dice),
  }));
  const unasked = unaskedMessages(dice, alice, refs, hashFrom(dice));
  return {
    samples: [...unasked, ...greetingsAndAnswers(dice, refs)].map(encodeMessage),
    refusal: DecodeError,
    parse: decodeMessage,
  };
});

fuzz('bulletins', 1500, (dice) => ({
  samples: newsFrom(dice).map((news) => signBulletin(alice.identity, 5, news)),
  refusal: DecodeError,
  parse: (bytes) => ({ isAuthentic: isAuthentic(readBulletin(bytes)) }),
}));

fuzz('announcements of blobs', 2000, (dice) => {
  const hash = hashFrom(dice);
  const plain = {
    hash,
    size: 0,
    chunks: [hash],
    time: 1,
    mimeType: 'a/b',
    image: null,
    preview: null,
  };
  const picture = { image: { width: 3, height: 2 }, preview: { hash, size: 9 } };
  const large = { ...plain, ...picture, size: MiB + 1, chunks: [hash, hash] };
  return {
    samples: [plain, large].map(encodeAnnouncement),
    refusal: DecodeError,
    parse: decodeAnnouncement,
  };
});
