// All that `xudanu/consensus` exports. docs/consensus.md describes it.
export { auditLog } from './audit.js';
export type { Decided, Effects, Fault } from './effects.js';
export { ed25519Keys, type Keys } from './keys.js';
export { REQUEST_LENGTH_MAX, VOTERS_MAX } from './limits.js';
export type { Decision } from './messages.js';
export type { LogOptions, ReplicaOptions, Rules } from './options.js';
export { faultsTolerated, quorumOf } from './quorum.js';
export { Replica, type ReplicaStatus } from './replica.js';
