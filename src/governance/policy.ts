import { z } from 'zod';
import { VOTERS_MAX } from '../../consensus/index.js';
import { BLOB_BYTES_MAX, KiB, MiB, WORK_CODE_POINTS_MAX } from '../runtime/limits.js';

export const federationMode = z.enum(['closed', 'open']);
/** Bytes of blocks a minute; `null` is no limit. */
export const quota = z.int().min(KiB).nullable();

export const POLICIES = {
  mode: federationMode,
  'admit-approvals': z.int().min(1).max(VOTERS_MAX),
  /** In code points. */
  'max-work-size': z.int().min(1).max(WORK_CODE_POINTS_MAX),
  'max-blob-size': z.int().min(0).max(BLOB_BYTES_MAX),
  'write-quota': quota,
  'guest-quota': quota,
};

export const policy = z.strictObject(POLICIES);

export type FederationMode = z.output<typeof federationMode>;
export type Policy = Readonly<z.output<typeof policy>>;
export type PolicyName = keyof Policy;

export const POLICY_NAMES = Object.keys(POLICIES) as PolicyName[];

export const DEFAULT_POLICY: Policy = {
  mode: 'closed',
  'admit-approvals': 1,
  'max-work-size': WORK_CODE_POINTS_MAX,
  'max-blob-size': BLOB_BYTES_MAX,
  'write-quota': null,
  'guest-quota': 4 * MiB,
};
