// The fields that signed and relayed JSON is made of.
import { z } from 'zod';

export const hash = z.string().regex(/^[0-9a-f]{64}$/, 'expected 64 lowercase hex digits');
export const nodeId = hash;
export const signature = z.string().regex(/^[0-9a-f]{128}$/, 'expected 128 lowercase hex digits');
export const count = z.int().min(0);
/** Whole seconds since 1970, by the signer's clock. */
export const time = count.max(2 ** 40);

const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** Text that is safe to print within a line of a terminal. */
export function line(lengthMax: number): z.ZodString {
  const isPrintable = (text: string): boolean => text.search(UNPRINTABLE) < 0;
  return z.string().max(lengthMax).refine(isPrintable, 'expected no control characters');
}

export function asLine(text: string, lengthMax: number): string {
  return text.slice(0, lengthMax).replaceAll(UNPRINTABLE, ' ');
}

export function parseJson<T>(schema: z.ZodType<T>, text: string): T | undefined {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

export function secondsOf(milliseconds: number): number {
  return Math.max(0, Math.floor(milliseconds / 1000));
}
