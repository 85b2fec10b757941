import { REQUESTS_PER_BATCH_MAX, WAITING_MAX, WAITING_PER_AUTHOR_MAX } from './limits.js';

interface Waiting {
  readonly author: string;
  readonly since: number;
}

/** The valid requests that wait to be ordered, oldest first. */
export class Pool {
  private readonly waiting = new Map<string, Waiting>();
  private readonly countByAuthor = new Map<string, number>();

  constructor(private readonly authorOf: (request: string) => string | undefined) {}

  get size(): number {
    return this.waiting.size;
  }

  /** When the request that has waited longest arrived. */
  get oldestAt(): number | undefined {
    return this.waiting.values().next().value?.since;
  }

  has(request: string): boolean {
    return this.waiting.has(request);
  }

  /** Returns its author, or `undefined` if it is held already, is invalid, or finds no room. */
  add(request: string, now: number): string | undefined {
    if (this.waiting.has(request) || this.waiting.size >= WAITING_MAX) return undefined;
    const author = this.authorOf(request);
    if (author === undefined) return undefined;
    const count = this.countByAuthor.get(author) ?? 0;
    if (count >= WAITING_PER_AUTHOR_MAX) return undefined;
    this.countByAuthor.set(author, count + 1);
    this.waiting.set(request, { author, since: now });
    return author;
  }

  /** As many of the oldest as one batch takes. */
  oldest(): string[] {
    const requests: string[] = [];
    for (const request of this.waiting.keys()) {
      if (requests.push(request) === REQUESTS_PER_BATCH_MAX) break;
    }
    return requests;
  }

  /** Drops those that the state now refuses. The rest keep their age. */
  review(): void {
    const before = [...this.waiting];
    this.waiting.clear();
    this.countByAuthor.clear();
    for (const [request, { since }] of before) this.add(request, since);
  }
}
