// The parts of a work's snapshot that are seldom large, and so are spelled plainly.
import type { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { History } from '../reconciliation/history.js';
import type { Claims } from './conflicts/claims.js';

export function writeHistory(out: ByteWriter, history: History): void {
  out.uint(history.length);
  let revision = 0;
  for (const { dot, parents, length } of history.strands()) {
    out.uint(dot.writer).uint(dot.counter).uint(length);
    out.list(parents, (parent) => out.uint(revision - parent));
    revision += length;
  }
}

export function readHistory(input: ByteReader, history: History): void {
  for (const count = input.uint(); history.length < count;) {
    const dot = { writer: input.uint(), counter: input.uint() };
    const length = input.uint();
    history.addStrand({ dot, length, parents: input.list(() => history.length - input.uint()) });
  }
}

export function writeClaims(out: ByteWriter, claims: Claims): void {
  const writeSides = (sides: readonly number[]): unknown =>
    out.list(sides, (side) => out.uint(side));
  out.list(claims.all(), ({ kind, revision, first, last, shown, kept, agreed }) => {
    out.flag(kind === 'resolve');
    out.uint(revision).uint(first).uint(last);
    for (const sides of [shown === undefined ? [] : [shown], kept, agreed]) writeSides(sides);
  });
}

export function readClaims(input: ByteReader, claims: Claims): void {
  const readSides = (): number[] => input.list(() => input.uint());
  for (let count = input.uint(); count > 0; count--) {
    const kind = input.flag() ? 'resolve' : 'passage';
    const [revision, first, last] = [input.uint(), input.uint(), input.uint()];
    const [[shown], kept, agreed] = [readSides(), readSides(), readSides()];
    claims.add(kind, revision, { first, last, shown, kept, agreed });
  }
}
