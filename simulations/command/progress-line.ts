const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 10_000;
const CLEAR_LINE = '\r\u001b[K';

/** Progress on standard error: one line that is rewritten on a terminal, and a new one now and then in a log. */
export class ProgressLine {
  private shownAt = performance.now();

  show(text: string): void {
    const { isTTY } = process.stderr;
    if (performance.now() - this.shownAt < (isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) return;
    this.shownAt = performance.now();
    process.stderr.write(isTTY ? CLEAR_LINE + text : `${text}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
