import { describe, expect, it, vi } from 'vitest';
import { withWholeWrites } from '../../transport/whole-writes.js';
import { gatherWindowUpdates } from '../../transport/window-updates.js';
import { startNode, startOn } from './libp2p-nodes.js';
import { linkUp } from './network-contract.js';

function frame({ type = 1, flags = 0, stream, length }) {
  const header = Buffer.alloc(12);
  header.writeUInt8(type, 1);
  header.writeUInt16BE(flags, 2);
  header.writeUInt32BE(stream, 4);
  header.writeUInt32BE(length, 8);
  return header;
}

function gathering() {
  const sent = [];
  const stream = { writableNeedsDrain: false, send: (data) => sent.push(Buffer.from(data)) > 0 };
  gatherWindowUpdates(stream);
  return { sent, send: (fields) => stream.send(frame(fields)) };
}

describe('window updates', () => {
  it('are added up until they are worth a packet, and no credit is lost', () => {
    const { sent, send } = gathering();
    for (let count = 0; count < 70; count++) send({ stream: 1, length: 1000 });
    send({ stream: 3, length: 5 });
    expect(sent).toEqual([66_000, 4000].map((length) => frame({ stream: 1, length })));
  });

  it('pass at once if they carry a flag, as do all other frames', () => {
    const { sent, send } = gathering();
    const frames = [
      { flags: 2, stream: 1, length: 0 },
      { type: 2, stream: 0, length: 7 },
    ];
    frames.forEach(send);
    expect(sent).toEqual(frames.map(frame));
  });
});

it('a connection is given each record as one buffer', () => {
  const sent = [];
  const record = { subarray: () => Uint8Array.of(0, 1, 9) };
  const upgrade = (connection) => connection.send(record);
  const upgrader = withWholeWrites({ upgradeInbound: upgrade, upgradeOutbound: upgrade });
  upgrader.upgradeInbound({ send: (data) => sent.push(data) });
  upgrader.upgradeOutbound({ send: (data) => sent.push(data) });
  expect(sent).toEqual([record.subarray(), record.subarray()]);
});

it('no error is made in reading a record', async () => {
  const [near, far] = await linkUp(await startNode(), await startOn('tcp'));
  const errors = vi.spyOn(globalThis, 'RangeError');
  near.say('hello');
  await far.received(1);
  expect(errors).not.toHaveBeenCalled();
});
