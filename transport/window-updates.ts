import type { MessageStream } from '@libp2p/interface';

const HEADER_BYTES = 12;
/** Version 0, a window update, and no flags. */
const PLAIN_UPDATE = 0x00010000;
const STREAM_OFFSET = 4;
const CREDIT_OFFSET = 8;
/** A quarter of the smallest window, so a sender never runs out for want of what is held. */
const HELD_CREDIT_MAX = 64 * 1024;

/**
 * This Yamux answers every frame of data with a window update, which doubles the packets of small
 * messages. So a stream's updates are added up, and sent as one once they are worth a packet.
 */
export function gatherWindowUpdates(secured: MessageStream): void {
  const send = secured.send.bind(secured);
  let held: Buffer | undefined;
  secured.send = (data) => {
    const update = data.byteLength === HEADER_BYTES ? Buffer.from(data.subarray()) : undefined;
    if (update?.readUInt32BE() !== PLAIN_UPDATE) return send(data);

    if (held?.readUInt32BE(STREAM_OFFSET) === update.readUInt32BE(STREAM_OFFSET)) {
      update.writeUInt32BE(creditOf(held) + creditOf(update), CREDIT_OFFSET);
    } else if (held !== undefined) {
      send(held);
    }
    held = creditOf(update) < HELD_CREDIT_MAX ? update : undefined;
    return held === undefined ? send(update) : !secured.writableNeedsDrain;
  };
}

function creditOf(update: Buffer): number {
  return update.readUInt32BE(CREDIT_OFFSET);
}
