import { z } from 'zod';
import { imageOp } from '../../content/element.js';
import { natural, ours } from './shapes.js';

export const blobMeta = z.object({
  content_hash: z.string(),
  byte_size: natural,
  mime_type: z.string(),
  preview_hash: z.string().nullable(),
  width: natural.nullable(),
  height: natural.nullable(),
  full_hash: ours(z.string()),
});

export const blobStats = z.object({ total_blobs: natural, total_bytes: natural });

export const overlayInfo = z.object({
  overlay_hash: z.string(),
  base_hash: z.string(),
  operations: z.array(imageOp),
  mime_type: z.string(),
});
