// Lengths count the UTF-16 units of JSON. They nest: a full batch and its proofs fit in a message.

export const VOTERS_MAX = 64;
export const ID_LENGTH_MAX = 128;
export const SIGNATURE_LENGTH_MAX = 256;
export const REQUEST_LENGTH_MAX = 8192;
export const REQUESTS_PER_BATCH_MAX = 64;
export const MESSAGE_LENGTH_MAX = 2 ** 20;
/** A checkpoint carries the whole state. Only a replica that prunes takes one. */
export const CHECKPOINT_LENGTH_MAX = 2 ** 24;

export const WAITING_PER_AUTHOR_MAX = 16;
export const WAITING_MAX = 4096;

export const DECISIONS_PER_PAGE_MAX = 64;
/** A page ends with the decision that takes it past this. */
export const PAGE_LENGTH = 2 ** 18;

export const SLOTS_PER_CHECKPOINT = 64;
export const TIMEOUT_MS = 2000;
/** The timeout doubles with each view of a slot, this many times. */
export const DOUBLINGS_MAX = 5;
/** Even when doubled, a timeout stays below 2^31 ms, from where `setTimeout` fires at once. */
export const TIMEOUT_MS_MAX = 2 ** (31 - DOUBLINGS_MAX) - 1;
