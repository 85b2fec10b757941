import { styleText } from 'node:util';
import { destination, pino, stdTimeFunctions } from 'pino';
import type { Log } from '../runtime/log.js';
import { redacted } from './redaction.js';

const STANDARD_ERROR = 2;
const COLOURS = { debug: 'dim', info: 'green', warn: 'yellow', error: 'red' } as const;

export interface LogFlags {
  readonly name?: string;
  readonly logLevel?: keyof typeof COLOURS;
  /** By default, text on a terminal. */
  readonly logFormat?: 'json' | 'text';
}

interface Entry extends Record<string, unknown> {
  readonly time: string;
  readonly level: keyof typeof COLOURS;
  readonly msg: string;
  readonly err?: { readonly stack?: string };
}

export function logOf({ name, logLevel = 'info', logFormat }: LogFlags): Log {
  const { isTTY } = process.stderr;
  const isText = (logFormat ?? (isTTY ? 'text' : 'json')) === 'text';
  const hasColours = isTTY && process.stderr.hasColors();
  const stream = destination({ fd: STANDARD_ERROR, sync: true });
  // The log may lie on the disk that is full. Its lines then wait for the next that can be written.
  stream.on('error', () => undefined);
  return pino(
    {
      level: logLevel,
      base: name === undefined || isText ? null : { name },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      hooks: {
        streamWrite: (line) => (isText ? asText(redacted(line), hasColours) : redacted(line)),
      },
    },
    stream,
  );
}

function asText(line: string, hasColours: boolean): string {
  const { time, level, msg, err, ...fields } = JSON.parse(line) as Entry;
  const styled = (style: (typeof COLOURS)[Entry['level']], text: string): string =>
    hasColours ? styleText(style, text) : text;
  const details = Object.entries(fields).map(
    ([field, value]) =>
      ` ${field}=${plain(typeof value === 'string' ? value : JSON.stringify(value))}`,
  );
  const stack = (err?.stack?.split('\n').slice(1) ?? []).map((frame) => `\n  ${plain(frame)}`);
  const when = styled('dim', `${time.slice(0, 19).replace('T', ' ')}Z`);
  return `${when} ${styled(COLOURS[level], level.padEnd(5))} ${plain(msg)}${styled('dim', [...details, ...stack].join(''))}\n`;
}

/** Peers choose some of the words, and must neither forge a line nor drive the terminal. */
function plain(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Bidi_Control}]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
