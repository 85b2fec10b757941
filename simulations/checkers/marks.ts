// Each edit writes a word of one character that no other edit has, so that it can be traced.

export const FIRST_MARK = 0x4e00;
export const MARK_COUNT = 0xd7a3 - FIRST_MARK;
export const MARKS = /[\u4e00-\ud7a3]/g;

export function marksIn(text: string): string[] {
  return text.match(MARKS) ?? [];
}
