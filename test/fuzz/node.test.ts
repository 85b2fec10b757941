import { decodeAssertions, encodeAssertions } from '../../src/content/assertions.js';
import { blockRefOf } from '../../src/ledger/block.js';
import { ByteReader, ByteWriter, DecodeError } from '../../src/ledger/bytes.js';
import { nameChange, refOf, subjectOf } from '../../src/ledger/change.js';
import { Domain, hashOf } from '../../src/ledger/hash.js';
import { NODE_ID_BYTES, SIGNATURE_BYTES } from '../../src/ledger/identity.js';
import { signBulletin } from '../../src/replication/bulletin.js';
import { decodeMessage, encodeMessage } from '../../src/replication/messages.js';
import { MiB } from '../../src/runtime/limits.js';
import { noise, upload } from '../blobs/blobs.js';
import { fuzz, wrapped } from './harness.js';
import { LyingMember } from './lying-member.js';
import { greetingsAndAnswers, lobbyMessages, newsFrom, unaskedMessages } from './messages.js';

/** A case here is a whole turn of a node, with its flush. */
const MEMORY_MAX = 8 * MiB;
/** In a bulletin whose serial takes one byte. */
const NEWS_OFFSET = NODE_ID_BYTES + 1;

/** A change's body as bytes, and again as JSON or assertions if that is what it holds. */
function samplesOf(change, liar, freshDot) {
  const origin = change.origin && liar;
  const withBody = (body, dot = {}) => ({ ...change, origin, ...dot, body });
  const samples = [wrapped(change.body, withBody)];
  const json = jsonIn(change.body);
  if (json !== undefined) {
    const spell = (text) => withBody(new ByteWriter().byte(change.body[0]).text(text).finish());
    samples.push(wrapped(json, spell), wrapped(json, spell));
  }
  const assertions = decodeAssertions(change.body, change);
  if (assertions !== undefined) {
    const encode = (damaged) => {
      const dot = freshDot();
      return withBody(encodeLeniently(damaged, dot), dot);
    };
    samples.push(wrapped(assertions, encode), wrapped(assertions, encode));
  }
  return samples;
}

function jsonIn(body) {
  try {
    const text = new ByteReader(body.subarray(1)).text();
    return typeof JSON.parse(text) === 'object' ? text : undefined;
  } catch {
    return undefined;
  }
}

/** An assertion whose kind was changed may lack fields, and is left out. */
function encodeLeniently(assertions, dot) {
  const parts = assertions.flatMap((assertion) => {
    try {
      return [encodeAssertions([assertion], dot)];
    } catch {
      return [];
    }
  });
  return new Uint8Array(Buffer.concat(parts));
}

fuzz('changes from a lying member', 150, async (dice) => {
  const liar = await LyingMember.join();
  const valid = [...liar.honestBlocks.flatMap(({ changes }) => changes), ...liar.carried];
  const freshDot = () => ({ writer: dice.below(4), counter: dice.below(50) });

  async function write(fields) {
    const change = nameChange(fields);
    const isValid = await liar.write(change);
    if (isValid) valid.push(change);
    return isValid;
  }

  return {
    samples: valid.flatMap((change) => samplesOf(change, liar.forger.identity.id, freshDot)),
    memoryMax: MEMORY_MAX,
    async parse(fields) {
      // The same body is also tried after other changes, so that lies build on lies.
      const kin = valid.filter((change) => subjectOf(change) === fields.subject);
      if (kin.length > 0 && dice.chance(0.5)) {
        const parents = new Set([dice.pick(kin), dice.pick(kin.slice(-3))]);
        await write({ ...fields, parents: [...parents].map(refOf) });
      }
      return write(fields);
    },
    check: () => liar.read(),
    finish: () => liar.expectHarmless(),
  };
});

fuzz('messages from a lying member', 200, async (dice) => {
  const liar = await LyingMember.join();
  const { member } = liar.served;
  const { identity } = liar.forger;
  const { hash } = await upload(member, noise(99));
  const refs = [liar.honestBlocks[1], liar.honestBlocks.at(-1)].map(blockRefOf);
  let serial = 9;
  const newsOf = (news) => signBulletin(identity, 0, news).subarray(NEWS_OFFSET, -SIGNATURE_BYTES);
  const asBulletin = (news) => {
    const out = new ByteWriter().hex(identity.id).uint(serial++).raw(news);
    out.raw(identity.sign(hashOf(Domain.bulletin, (hashed) => hashed.raw(out.view()))));
    return encodeMessage({ type: 'bulletin', bulletin: out.finish() });
  };
  const lobby = lobbyMessages(dice, identity.id, member.node.federation.seat.founding);
  return {
    samples: [
      ...unaskedMessages(dice, liar.forger, refs, hash).map(encodeMessage),
      ...greetingsAndAnswers(dice, refs).map(encodeMessage),
      ...lobby.map((json) => wrapped(json, (text) => encodeMessage({ type: 'lobby', text }))),
      ...newsFrom(dice).map((news) => wrapped(newsOf(news), asBulletin)),
    ],
    memoryMax: MEMORY_MAX,
    refusal: DecodeError,
    parse: (bytes) => liar.send(bytes).then(() => decodeMessage(bytes)),
    check: () => liar.served.cluster.run(),
    finish: () => liar.expectHarmless(),
  };
});
