import { InvalidArgumentError } from 'commander';

const SIZE_UNITS: Readonly<Record<string, number>> = {
  '': 1,
  b: 1,
  kb: 1e3,
  mb: 1e6,
  gb: 1e9,
  kib: 2 ** 10,
  mib: 2 ** 20,
  gib: 2 ** 30,
};
const SECONDS_IN: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** A number with an optional unit, `none`, or any other word as it is. The node judges the value. */
export function parsePolicyValue(text: string): string | number | null {
  if (text === 'none') return null;
  return scaled(text, SIZE_UNITS) ?? text;
}

export function parseSeconds(text: string): number {
  const seconds = scaled(text, SECONDS_IN) ?? 0;
  if (seconds >= 1) return seconds;
  throw new InvalidArgumentError('expected a duration such as 90s, 30m, 12h or 7d');
}

function scaled(text: string, units: Readonly<Record<string, number>>): number | undefined {
  const [, digits, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]{0,3})$/.exec(text.toLowerCase()) ?? [];
  const factor = units[unit];
  return digits === undefined || factor === undefined
    ? undefined
    : Math.round(Number(digits) * factor);
}
