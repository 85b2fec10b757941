// Mistakes that the simulator must catch. Each is an edit to a built module, made as it is loaded.

export interface Edit {
  /** Under `dist`. */
  readonly file: string;
  readonly find: string;
  readonly put: string;
}

export interface PlantedBug {
  readonly description: string;
  readonly edits: readonly Edit[];
}

/** Each bug must show within this many seeds. */
export const SEEDS_TO_CATCH = 100;

export const PLANTED_BUGS: Readonly<Record<string, PlantedBug>> = {
  'small-quorum': {
    description: 'A quorum is 2f + 1 at every size.',
    edits: [
      {
        file: 'consensus/quorum.js',
        find: 'Math.ceil((voters + faultsTolerated(voters) + 1) / 2)',
        put: '2 * faultsTolerated(voters) + 1',
      },
    ],
  },
  'early-vote': {
    description: 'A vote is sent before its flush.',
    edits: [
      {
        file: 'src/federation/council.js',
        find: "peer.send({ type: 'consensus', text });",
        put: 'peer.link.send(Buffer.concat([Buffer.of(2), new ByteWriter().text(text).view()]));',
      },
      {
        file: 'src/federation/council.js',
        find: 'export class Council',
        put: "import { ByteWriter } from '../ledger/bytes.js';\nexport class Council",
      },
    ],
  },
  'dropped-prepared': {
    description: 'A view change drops the batch that was prepared.',
    edits: [
      {
        file: 'consensus/voter.js',
        find: 'const { prepared } = this;',
        put: 'const prepared = null;',
      },
    ],
  },
  'wrong-membership': {
    description: 'A slot is judged by the voters of the slot before it.',
    edits: [
      {
        file: 'consensus/chain.js',
        find: 'this.options.keys, position, slot)',
        put: 'this.options.keys, { ...position, voters: this.lagging ?? position.voters }, slot)',
      },
      {
        file: 'consensus/chain.js',
        find: 'this.position = position;',
        put: 'this.lagging = this.position.voters; this.position = position;',
      },
    ],
  },
  'early-reply': {
    description: 'A client is answered before the flush.',
    edits: [{ file: 'src/node/node.js', find: 'this.commit.afterFlush(task);', put: 'task();' }],
  },
  'unchecked-signature': {
    description: "A block's signature is not checked.",
    edits: [
      { file: 'src/ledger/pack.js', find: '!isSignedBy(node, hash, signature)', put: 'false' },
    ],
  },
  'no-relay': {
    description: "A node passes on no other node's blocks.",
    edits: [
      {
        file: 'src/replication/block-sync.js',
        find: 'let push;',
        put: 'if (source !== undefined) return; let push;',
      },
    ],
  },
  'arrival-order': {
    description: 'Concurrent inserts at one place are ordered as they arrived.',
    edits: [
      {
        file: 'src/content/woven-history.js',
        find: 'this.history.compare(first, second) < 0',
        put: 'first < second',
      },
    ],
  },
  'fixed-link': {
    description: 'A link keeps its offsets, and does not follow its text.',
    edits: [
      { file: 'src/node/pins.js', find: 'now: followExtent(', put: 'now: pin, was: followExtent(' },
    ],
  },
  'stale-index': {
    description: 'A work is indexed once, and not after its edits.',
    edits: [{ file: 'src/transclusion/tiling.js', find: 'first > last', put: 'true' }],
  },
  'unchecked-author': {
    description: "Only the node that makes a change checks its author's right.",
    edits: [
      {
        file: 'src/node/guard.js',
        find: 'const setting = this.settingOf(past);',
        put: 'if (past !== undefined) return true; const setting = this.settingOf(past);',
      },
    ],
  },
  'present-rights': {
    description:
      'An edit is judged by the rights at its arrival, and not by those that it had seen.',
    edits: [{ file: 'src/node/guard.js', find: 'behind.length === 0', put: 'true' }],
  },
  'last-arrival': {
    description: 'Of concurrent versions of a record, the one that arrived last is served.',
    edits: [
      {
        file: 'src/content/records/record.js',
        find: 'b.time - a.time',
        put: 'b.revision - a.revision',
      },
    ],
  },
  'lone-approval': {
    description: 'One approval passes for a majority.',
    edits: [{ file: 'src/governance/approvals.js', find: 'Math.floor(voters / 2) + 1', put: '1' }],
  },
  'lenient-certificate': {
    description: 'A certificate may name one voter many times.',
    edits: [
      {
        file: 'consensus/electorate.js',
        find: 'signers.size < votes.length || signers.size < this.quorum',
        put: 'votes.length < this.quorum',
      },
    ],
  },
  'late-expulsion': {
    description: 'An expelled node is still taken for a member on its links.',
    edits: [
      {
        file: 'src/governance/membership.js',
        find: 'return this.members.has(node);',
        put: 'return this.members.has(node) || this.formers.has(node);',
      },
      {
        file: 'src/replication/member-links.js',
        find: 'isRevoked || membership.former(peer.id) !== undefined',
        put: 'isRevoked',
      },
    ],
  },
};
