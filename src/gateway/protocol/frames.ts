// Frames as they are once decoded, whichever codec carries them.
import type { ErrorCode } from './errors.js';
import type { DetectorEvent } from './events.js';
import type { OperationName, PayloadOf } from './operations.js';
import type { Result } from './results.js';

export const PROTOCOL_VERSION = 2;

export const DETECTORS = [
  'status',
  'revision',
  'fill',
  'conflicts',
  'recorder',
  'links',
  'library',
] as const;

export type Detector = (typeof DETECTORS)[number];

export type Request<Name extends OperationName = OperationName> = {
  [Each in Name]: { readonly op: Each; readonly payload: PayloadOf<Each> };
}[Name];

export type ClientFrame = { readonly id: number } & (
  | { readonly type: 'request'; readonly request: Request }
  | { readonly type: 'subscribe'; readonly detector: Detector; readonly target: number }
  | { readonly type: 'unsubscribe' }
  | { readonly type: 'heartbeat' }
  /** It could not be decoded. `id` is 0 unless the frame's own could be read. */
  | { readonly type: 'invalid'; readonly code: ErrorCode; readonly message: string }
);

export interface Handshake {
  readonly server_version: number;
  readonly negotiated_version: number;
  readonly server_id: string;
  readonly server_capabilities: readonly string[];
}

export type { DetectorEvent };

export type ServerFrame =
  | { readonly type: 'handshake'; readonly payload: Handshake }
  | { readonly type: 'response'; readonly id: number; readonly op: string; readonly value: Result }
  | {
      readonly type: 'error';
      readonly id: number;
      readonly code: ErrorCode;
      readonly message: string;
    }
  | { readonly type: 'event'; readonly id: number; readonly event: DetectorEvent }
  | { readonly type: 'heartbeat'; readonly id: 0 };

export interface Codec<Data extends string | Uint8Array = string | Uint8Array> {
  /** Never throws. */
  decode(bytes: Uint8Array): ClientFrame;
  encode(frame: ServerFrame): Data;
}
