import type { MessageStream } from '@libp2p/interface';

const LENGTH_BYTES = 2;
const TOO_SHORT = new RangeError('the length of a record has yet to come');

interface Arrived {
  readonly byteLength: number;
  getUint16(offset: number): number;
}

/**
 * After every read, Noise learns that no further record has come by making and catching an error,
 * whose stack trace costs more than decrypting does. This throws one that is already made.
 */
export function readLengthsQuickly(secured: MessageStream): void {
  const decoder: unknown = Reflect.get(secured, 'decoder');
  if (typeof decoder !== 'object' || decoder === null || !('lengthDecoder' in decoder)) return;
  decoder.lengthDecoder = (arrived: Arrived): number => {
    if (arrived.byteLength < LENGTH_BYTES) throw TOO_SHORT;
    return arrived.getUint16(0);
  };
}
