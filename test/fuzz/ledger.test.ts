import { inflateRawSync } from 'node:zlib';
import { expect } from 'vitest';
import { ByteReader, ByteWriter, DecodeError } from '../../src/ledger/bytes.js';
import { sealEnvelope } from '../../src/ledger/envelope.js';
import { decodePack, findForgery } from '../../src/ledger/pack.js';
import { Refusal } from '../../src/runtime/refusal.js';
import { forgers, randomBlocks, streakyChanges } from '../ledger/random-blocks.js';
import { Cluster } from '../support/cluster.js';
import { packOf } from '../support/forger.js';
import { fuzz, wrapped } from './harness.js';

/** The pack itself, and each of its columns, so that damage gets past the envelope. */
function samplesOf(pack) {
  const input = new ByteReader(pack[0] === 1 ? inflateRawSync(pack.subarray(1)) : pack.slice(1));
  const columns = Array.from({ length: 4 }, () => input.sized());
  const sealed = (all) => sealEnvelope(all.map((column) => new ByteWriter().raw(column)));
  const inners = columns.map((column, at) => wrapped(column, (to) => sealed(columns.with(at, to))));
  return [pack, ...inners];
}

fuzz('blocks and packs', 800, (dice) => {
  const [alice] = forgers;
  const chunked = alice.creation(dice.bytes(6000).toString('hex'), { counter: 0 });
  const runs = [3, 3, 25].map((count) => randomBlocks(dice, count));
  runs.push([alice.block(null, [chunked])], randomBlocks(dice, 8).slice(5));
  runs.push([alice.block(null, streakyChanges(dice, 30))]);
  const signed = new Set(runs.flat().map(({ hash }) => hash));
  return {
    samples: runs.flatMap((blocks) => samplesOf(packOf(...blocks))),
    refusal: DecodeError,
    parse(bytes) {
      const { blocks } = decodePack(bytes);
      if (findForgery(blocks) !== undefined) return false;
      expect(blocks.filter(({ hash }) => !signed.has(hash))).toEqual([]);
      return true;
    },
  };
});

fuzz('versions', 1000, async (dice) => {
  const a = await new Cluster(dice).start('a');
  const id = a.create('one');
  const versions = [a.node.reader.version(id)];
  for (const text of ['two', 'three']) {
    a.patch(id, [0, 0, text], versions[0]);
    versions.push(a.node.reader.version(id));
  }
  const spell = (bytes) => Buffer.from(bytes).toString('base64url');
  return {
    samples: versions.flatMap((text) => [text, wrapped(Buffer.from(text, 'base64url'), spell)]),
    refusal: Refusal,
    parse: (version) => a.node.reader.editionAtVersion(id, version),
  };
});
