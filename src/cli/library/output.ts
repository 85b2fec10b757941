// All that these commands print. Users' text must not be able to command a terminal.
import type { Writable } from 'node:stream';

type Stream = Writable & { readonly isTTY?: boolean };

export interface Streams {
  readonly stdout: Stream;
  readonly stderr: Stream;
}

const TERMINAL_PROGRESS_MS = 100;
const LOGGED_PROGRESS_MS = 5000;
const ERASE_LINE = '\r\x1b[K';
/** Controls, line separators, and the marks that reorder what follows them. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

export function printableLine(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** Keeps line ends and tabs. */
function printable(text: string): string {
  return text.replace(UNPRINTABLE, (found) => ('\n\t'.includes(found) ? found : escaped(found)));
}

/** As JSON spells it, so that JSON keeps its meaning. */
function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export class Output {
  private progressAt = performance.now();
  private showsProgress = false;

  constructor(
    private readonly streams: Streams,
    private readonly isJson: boolean,
  ) {
    // With no standard error there is nobody to tell, and the work should go on.
    streams.stderr.on('error', () => undefined);
    streams.stdout.on('error', () => undefined);
  }

  /** Prints the value with `--json`, and otherwise the lines. */
  result(value: object, lines: () => string): Promise<void> {
    const text = printable(this.isJson ? JSON.stringify(value) : lines());
    return this.write(text === '' ? '' : `${text}\n`);
  }

  /** The same, for a text that a pipe or a file gets exactly. */
  verbatim(value: object, text: string): Promise<void> {
    if (this.isJson) return this.result(value, () => text);
    if (this.streams.stdout.isTTY !== true) return this.write(text);
    return this.result(value, () => text.replaceAll('\r\n', '\n').replace(/\n$/, ''));
  }

  note(line: string): void {
    this.clearProgress();
    this.streams.stderr.write(`${printableLine(line)}\n`);
  }

  /** Says nothing of work that is soon over. */
  progress(line: string): void {
    const { stderr } = this.streams;
    const isTerminal = stderr.isTTY === true;
    const now = performance.now();
    if (now - this.progressAt < (isTerminal ? TERMINAL_PROGRESS_MS : LOGGED_PROGRESS_MS)) return;
    this.progressAt = now;
    this.showsProgress = isTerminal;
    stderr.write(isTerminal ? `${ERASE_LINE}${line}` : `${line}\n`);
  }

  clearProgress(): void {
    if (this.showsProgress) this.streams.stderr.write(ERASE_LINE);
    this.showsProgress = false;
  }

  private write(text: string): Promise<void> {
    this.clearProgress();
    return new Promise((resolve, reject) => {
      this.streams.stdout.write(text, (error?: NodeJS.ErrnoException | null) => {
        // A reader that has seen enough, as `head` has, is no failure.
        if (!error || error.code === 'EPIPE') resolve();
        else reject(new Error(`cannot write the output: ${error.message}`));
      });
    });
  }
}
