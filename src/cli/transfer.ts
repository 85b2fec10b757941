import { MiB } from '../runtime/limits.js';
import { interruption } from './interruption.js';

const TERMINAL_INTERVAL_MS = 200;
const LOG_INTERVAL_MS = 5000;

/** A long copy: it shows its progress on standard error, and stops in good order on Ctrl-C. */
export class Transfer {
  bytes = 0;
  readonly signal: AbortSignal;
  private shownAt = performance.now();
  private isLineOpen = false;

  constructor(
    private readonly verb: string,
    private readonly totalBytes = 0,
  ) {
    const controller = new AbortController();
    this.signal = controller.signal;
    void interruption().then(() => controller.abort(new Error('interrupted')));
  }

  async *watch(parts: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const part of parts) {
      this.signal.throwIfAborted();
      this.bytes += part.length;
      this.show();
      yield part;
    }
  }

  end(): void {
    if (this.isLineOpen) process.stderr.write('\r\x1b[K');
  }

  private show(): void {
    const { isTTY } = process.stderr;
    const now = performance.now();
    if (now - this.shownAt < (isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) return;
    this.shownAt = now;
    const total = this.totalBytes > 0 ? ` of ${inMiB(this.totalBytes)}` : '';
    const line = `${this.verb} ${inMiB(this.bytes)}${total}`;
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
    this.isLineOpen = isTTY;
  }
}

export function inMiB(bytes: number): string {
  return `${(bytes / MiB).toFixed(1)} MiB`;
}
