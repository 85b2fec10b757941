import { createHash } from 'node:crypto';
import { vi } from 'vitest';
import type { Link, LinkFault, LinkListener } from '../../transport/network.js';

/** Keeps everything that a link tells its listener. */
export class Recorder implements LinkListener {
  readonly messages: Uint8Array[] = [];
  readonly events: ('message' | 'drained' | 'closed')[] = [];
  fault: LinkFault | undefined;
  onMessage: ((message: Uint8Array) => void) | undefined;

  constructor(readonly link: Link) {
    link.listen(this);
  }

  get texts(): string[] {
    return this.messages.map((message) => Buffer.from(message).toString());
  }

  get isClosed(): boolean {
    return this.events.includes('closed');
  }

  message(message: Uint8Array): void {
    this.messages.push(message);
    this.events.push('message');
    this.onMessage?.(message);
  }

  drained(): void {
    this.events.push('drained');
  }

  closed(fault?: LinkFault): void {
    this.fault = fault;
    this.events.push('closed');
  }

  say(text: string): void {
    this.link.send(Buffer.from(text));
  }

  async received(count: number): Promise<void> {
    await until(() => this.messages.length >= count);
  }

  async ended(): Promise<LinkFault | undefined> {
    await until(() => this.isClosed);
    return this.fault;
  }
}

/** Waits for a truthy value. The timeout only bounds a hang. */
export function until<T>(condition: () => T | undefined | false): Promise<T> {
  return vi.waitUntil(condition, { interval: 2, timeout: 60_000 }) as Promise<T>;
}

/** Bytes that look random and depend only on the seed. */
export function seededBytes(seed: number, length: number): Buffer {
  return createHash('shake128', { outputLength: length }).update(String(seed)).digest();
}

/** Lets a failed comparison of large messages print briefly. */
export function digest(bytes: Uint8Array): string {
  return `${bytes.length}:${createHash('sha256').update(bytes).digest('hex')}`;
}
