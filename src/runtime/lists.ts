// The schema of a list that a client or peer sent.
import { z } from 'zod';

/**
 * Unlike `z.array`, which reads every item and builds an issue for each bad one, it refuses an
 * overlong list unread, and any other at its first bad item.
 */
export function listOf<Item extends z.ZodType>(
  item: Item,
  lengthMax = Infinity,
  error = `expected a list of at most ${lengthMax}`,
): z.ZodType<z.output<Item>[], z.input<Item>[]> {
  const fits = (list: unknown): boolean => !Array.isArray(list) || list.length <= lengthMax;
  return z
    .custom<z.input<Item>[]>(fits, { error, params: { isLimit: true } })
    .transform((given, context) => readItems(item, given, context));
}

function readItems<Item extends z.ZodType>(
  item: Item,
  given: unknown,
  context: z.RefinementCtx,
): z.output<Item>[] {
  if (!Array.isArray(given)) {
    context.addIssue({ code: 'invalid_type', expected: 'array', input: given });
    return z.NEVER;
  }
  const items: z.output<Item>[] = [];
  for (const each of given) {
    const parsed = item.safeParse(each);
    if (!parsed.success) {
      for (const issue of parsed.error.issues) {
        context.addIssue({ ...issue, path: [items.length, ...issue.path] });
      }
      return z.NEVER;
    }
    items.push(parsed.data);
  }
  return items;
}
