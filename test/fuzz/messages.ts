// One of each message that nodes send each other.
import { signBulletin } from '../../src/replication/bulletin.js';
import { packOf } from '../support/forger.js';
import { cardOf } from '../support/scripted-peer.js';

export const hashFrom = (dice) => dice.bytes(32).toString('hex');

export function newsFrom(dice) {
  const places = { addresses: ['/ip4/127.0.0.1/tcp/1'], links: [hashFrom(dice)] };
  return [
    { kind: 'presence', ...places, name: 'é', slot: 1, blocks: 2 },
    { kind: 'grabs', isComplete: true, grabs: [[hashFrom(dice), 3, hashFrom(dice)]] },
  ];
}

export function lobbyMessages(dice, node, { id, certificate }) {
  const invite = { key: hashFrom(dice), signature: hashFrom(dice) + hashFrom(dice) };
  const seeking = { isSeeking: true, names: [node], addresses: ['far'], asks: id, invite };
  const cards = [
    cardOf(node, { serial: 2, federation: id, isMember: true }),
    cardOf(hashFrom(dice), seeking),
  ];
  return [
    { type: 'cards', cards },
    { type: 'answer', answer: 'approval' },
    { type: 'welcome', founding: certificate },
    { type: 'knock', node: hashFrom(dice), name: 'n', via: node, hops: 1 },
  ].map((message) => JSON.stringify(message));
}

/** Those that a member may send at any time. `refs` name blocks, and `hash` a blob. */
export function unaskedMessages(dice, forger, refs, hash) {
  const preview = { hash, size: 9 };
  return [
    ...['heads', 'query', 'receipt'].map((type) => ({ type, refs })),
    ...[0, 2].map((round) => ({ type: 'pull', round, afresh: true, refs })),
    { type: 'push', pack: packOf(forger.block(null, [forger.creation('text')])) },
    ...newsFrom(dice).map((news, serial) => ({
      type: 'bulletin',
      bulletin: signBulletin(forger.identity, serial, news),
    })),
    { type: 'consensus', text: '{"type":"fetch","slot":0,"epoch":0,"prunes":false}' },
    { type: 'blob-query', hashes: [hash, hashFrom(dice)] },
    { type: 'blob-holdings', blobs: [{ hash, manifest: hash, preview }] },
    { type: 'chunk-request', hash, index: 0, chunk: hash },
  ];
}

export function greetingsAndAnswers(dice, refs) {
  return [
    { type: 'hello', version: 1 },
    { type: 'lobby', text: '{"type":"answer","answer":"pace"}' },
    { type: 'trust', federation: hashFrom(dice) },
    { type: 'probe', refs },
    { type: 'page', more: true, slot: 3, pack: dice.bytes(9) },
    ...[null, dice.bytes(9)].map((bytes) => ({ type: 'chunk', bytes })),
  ];
}
