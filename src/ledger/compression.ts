// For what only this node reads. Peers' bytes are deflated, which bounds how far they can swell.
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { DecodeError } from './bytes.js';

/** Higher ones take much longer, and gain little. */
const QUALITY = 6;
/** Nothing longer is compressed at once, and a wider window takes longer to set up. */
const WINDOW_BITS = 18;

export function compress(bytes: Uint8Array): Uint8Array {
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: QUALITY,
    [constants.BROTLI_PARAM_LGWIN]: WINDOW_BITS,
    [constants.BROTLI_PARAM_SIZE_HINT]: bytes.length,
  };
  return brotliCompressSync(bytes, { params });
}

export function decompress(compressed: Uint8Array): Uint8Array {
  try {
    const bytes = brotliDecompressSync(compressed);
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  } catch (cause) {
    throw new DecodeError('it does not decompress', { cause });
  }
}
