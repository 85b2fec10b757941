import { type ErrorCode, XudanuError } from '../client/index.js';

const WORDS: Partial<Record<ErrorCode, string>> = {
  offline: 'No node can be reached just now. Try again when the connection is back.',
  connection_lost: 'The connection was lost before the node answered. Check whether it worked.',
  work_not_found: 'This node has no such work. If it is new, it may still be on its way.',
  already_grabbed: 'Someone else is editing this work just now.',
  already_exists: 'That name is taken.',
  admin_required: "Only this node's operator can do that.",
};

/** The node's other messages are already written for people. */
export function plainWords(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  const known = error instanceof XudanuError ? (WORDS[error.code] ?? reworded(error)) : undefined;
  return known ?? `${message.charAt(0).toUpperCase()}${message.slice(1).replace(/[^.]$/, '$&.')}`;
}

function reworded({ code, message }: XudanuError): string | undefined {
  if (code === 'not_found' && message.includes('version')) {
    return 'The version that you began from has not reached this node yet. Try again in a while.';
  }
  if (message.startsWith('conflict '))
    return 'That passage has changed meanwhile. Look at it again.';
  if (code !== 'not_authorized') return undefined;
  if (message.includes('may not read'))
    return 'This work is private. Sign in as someone who may read it.';
  if (/may not (edit|make)/.test(message)) return 'You may not change this.';
  return /log in first|takes an account/.test(message)
    ? 'Sign in to do that on this node.'
    : undefined;
}
