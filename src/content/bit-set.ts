import type { ByteReader, ByteWriter } from '../ledger/bytes.js';

/** A set of small whole numbers, at a bit each. */
export class BitSet {
  private words = new Uint32Array(0);

  get estimatedBytes(): number {
    return this.words.byteLength;
  }

  has(member: number): boolean {
    const word = member >>> 5;
    return word < this.words.length && ((this.words[word] ?? 0) & (1 << member)) !== 0;
  }

  add(member: number): void {
    const word = member >>> 5;
    if (word >= this.words.length) {
      const larger = new Uint32Array(Math.max(2 * this.words.length, word + 1));
      larger.set(this.words);
      this.words = larger;
    }
    this.words[word] = (this.words[word] ?? 0) | (1 << member);
  }

  /** As the lengths of its stretches: of numbers that it lacks, and of members, by turns. */
  write(out: ByteWriter): void {
    let start = 0;
    let isMember = false;
    for (let at = 0; at <= 32 * this.words.length; at++) {
      if (this.has(at) === isMember) continue;
      out.uint(at - start);
      start = at;
      isMember = !isMember;
    }
  }

  read(input: ByteReader): void {
    for (let at = 0; input.remaining > 0;) {
      at += input.uint();
      const end = at + input.uint();
      this.add(end - 1);
      while (at < end) {
        const count = Math.min(end - at, 32 - (at & 31));
        this.words[at >>> 5] = (this.words[at >>> 5] ?? 0) | ((-1 >>> (32 - count)) << at);
        at += count;
      }
    }
  }
}
