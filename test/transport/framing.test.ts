import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FrameDecoder, FrameQueue, OversizedError } from '../../transport/framing.js';

const BYTES_MAX = 300;

describe('framing', () => {
  it('gives back the messages queued, wherever the bytes are cut', () => {
    const frames = fc.array(fc.option(fc.uint8Array({ maxLength: BYTES_MAX, size: 'max' })));
    const cuts = fc.array(fc.integer({ min: 1, max: 400 }), { minLength: 1 });
    const property = fc.property(frames, cuts, (sent, sizes) => {
      const queue = new FrameQueue();
      const decoder = new FrameDecoder(BYTES_MAX);
      const received: Uint8Array[] = [];
      let turn = 0;
      const pass = (): void => {
        received.push(...decoder.decode(queue.take(sizes[turn++ % sizes.length] ?? 1)));
      };
      for (const message of sent) {
        if (message === null) queue.pushHeartbeat();
        else queue.pushMessage(message);
        pass();
      }
      while (queue.bytes > 0) pass();
      expect(received).toEqual(sent.filter((message) => message !== null));
      expect(decoder.midFrame).toBe(false);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('takes a message at the limit, and refuses the next by its header alone', () => {
    const queue = new FrameQueue();
    queue.pushMessage(new Uint8Array(BYTES_MAX));
    queue.pushMessage(new Uint8Array(BYTES_MAX + 1));
    const messages = new FrameDecoder(BYTES_MAX).decode(queue.take(4 + BYTES_MAX + 4));
    expect(messages.next().value).toHaveLength(BYTES_MAX);
    expect(() => messages.next()).toThrow(OversizedError);
  });

  it('allocates by what has arrived, not by what is announced', () => {
    const decoder = new FrameDecoder(2 ** 30);
    const before = process.memoryUsage().arrayBuffers;
    expect([...decoder.decode(Uint8Array.of(0x40, 0, 0, 0, 1, 2, 3))]).toEqual([]);
    expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(2 ** 20);
    expect(decoder.midFrame).toBe(true);
  });
});
