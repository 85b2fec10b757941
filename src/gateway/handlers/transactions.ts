// Between upstream's transactions and our acts and events.
import { z } from 'zod';
import { type Act, reason, royalty } from '../../governance/acts.js';
import type { Event } from '../../governance/events.js';
import { nodeId } from '../../governance/fields.js';
import { exchangeKeyOf } from '../../ledger/identity.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Transaction } from '../protocol/federation-shapes.js';

/** Upstream's server id is the first 8 bytes of the key, so the start of an id is taken for it. */
export const idPrefix = z
  .string()
  .toLowerCase()
  .regex(/^[0-9a-f]{8,64}$/, 'expected from 8 to 64 hex digits');

const transaction = z.discriminatedUnion('type', [
  z
    .object({
      type: z.literal('admit'),
      server_id: idPrefix,
      verifying_key_hex: z.string().toLowerCase().pipe(nodeId),
      // Only echoed: a node's is derived from its verifying key.
      kex_public_hex: z.string().catch(''),
    })
    .refine(({ server_id, verifying_key_hex }) => verifying_key_hex.startsWith(server_id), {
      path: ['server_id'],
      error: 'expected the verifying key, or the start of it',
    }),
  z.object({ type: z.literal('expel'), server_id: idPrefix, reason: reason.nullish() }),
  z.object({ type: z.literal('key_register') }),
  royalty.extend({ type: z.literal('royalty_record') }),
]);

type Proposed = Exclude<Transaction, { type: 'key_register' }>;

export function checked<T>(schema: z.ZodType<T>, value: unknown, name: string): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const path = [name, ...(issue?.path ?? [])].join('.');
  throw new ProtocolError('invalid_argument', `${path}: ${issue?.message ?? 'invalid'}`);
}

/** Checks what a client sent, and gives it every field of upstream's shape. */
export function completed(given: unknown): Proposed {
  const read = checked(transaction, given, 'transaction');
  switch (read.type) {
    case 'expel':
      return { ...read, reason: read.reason ?? '' };
    case 'admit':
    case 'royalty_record':
      return read;
    case 'key_register': {
      const instead = 'send federation_rotate_key to that node, which must hold the new secret';
      throw new ProtocolError(
        'invalid_argument',
        `key_register is not taken from clients; ${instead}`,
      );
    }
  }
}

export function actOf(proposed: Proposed, resolve: (prefix: string) => string): Act {
  switch (proposed.type) {
    case 'admit':
      return { type: 'approve', motion: { type: 'admit', node: proposed.verifying_key_hex } };
    case 'expel': {
      const motion = { type: 'expel', node: resolve(proposed.server_id) } as const;
      return { type: 'approve', motion, ...(proposed.reason && { reason: proposed.reason }) };
    }
    case 'royalty_record':
      return { type: 'royalty', record: royalty.parse(proposed) };
  }
}

export function keysOf(node: string): { verifying_key_hex: string; kex_public_hex: string } {
  return { verifying_key_hex: node, kex_public_hex: exchangeKeyOf(node) };
}

/** Only what took effect, and only the four kinds that upstream's clients know. */
export function transactionOf(event: Event): Transaction | undefined {
  const admission = (node: string): Transaction => ({
    type: 'admit',
    server_id: node,
    ...keysOf(node),
  });
  if (event.type === 'joined') return admission(event.node);
  if (event.type === 'left') return { type: 'expel', server_id: event.node, reason: 'left' };
  if (event.type === 'royalty') return { type: 'royalty_record', ...event.record };
  if (event.type === 'rotated') {
    const { node, key, rotations } = event;
    return { type: 'key_register', server_id: node, key_id: rotations, ...keysOf(key) };
  }
  if (event.type !== 'passed') return undefined;
  const { motion, reason } = event;
  if (motion.type === 'expel') return { type: 'expel', server_id: motion.node, reason };
  return motion.type === 'admit' ? admission(motion.node) : undefined;
}
