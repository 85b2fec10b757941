import type { Identity } from '../../src/ledger/identity.js';
import { signBulletin } from '../../src/replication/bulletin.js';
import { encodeMessage, type Message } from '../../src/replication/messages.js';
import type { Dice } from '../world/dice.js';

const BURST = 30;

/** A burst of messages that cost their receiver work. One burst in a few ends in plain noise. */
export function junk(dice: Dice, stranger: Identity): Uint8Array[] {
  const consensus = (json: object): Message => ({ type: 'consensus', text: JSON.stringify(json) });
  const refs = [{ node: stranger.id, sequence: dice.below(9), hash: dice.hex(32) }];
  const news = {
    kind: 'presence',
    addresses: [],
    links: [],
    name: '',
    slot: 0,
    blocks: 0,
  } as const;
  const makers: (() => Message)[] = [
    () => consensus({ type: 'status', slot: dice.below(2 ** dice.below(50)), asks: true }),
    () => consensus({ type: 'fetch', slot: dice.below(4), epoch: 0, prunes: false }),
    () => consensus({ type: 'requests', requests: [dice.hex(100)] }),
    () => ({ type: dice.pick(['heads', 'query', 'receipt']), refs }),
    () => ({ type: 'bulletin', bulletin: signBulletin(stranger, dice.below(2 ** 40), news) }),
  ];
  const burst = Array.from({ length: BURST }, () => encodeMessage(dice.pick(makers)()));
  return dice.chance(0.3) ? [...burst, dice.bytes(dice.below(200))] : burst;
}
