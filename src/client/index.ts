// `xudanu/client`. docs/client.md describes it.
export { type Client, type ClientOptions, connect, type Staleness } from './client.js';
export type { ConnectionState } from './connection.js';
export type { Draft, MergePreview } from './draft.js';
export { type ErrorCode, XudanuError } from './errors.js';
export type { HostFacts, Persistence, Storage } from './host.js';
export { diff, type Patch, type Range } from './offsets.js';
export type { OperationName, PayloadOf, ResultOf, ValueOf } from './operations.js';
export type { Page, Paged } from './paged.js';
export type { Freshness, Resource, Status, Why } from './resource.js';
export type { Account, Credentials } from './session.js';
export type { Element, Marks, Snapshot } from './snapshots.js';
export type { BlobInfo, Upload } from './upload.js';
export type {
  Byline,
  Conflict,
  Link,
  LinkEnd,
  Ref,
  Revision,
  Stretch,
  WorkStatus,
  WorkSummary,
} from './views.js';
export type { Comparison, Passage, Work } from './work.js';
export type { ListOptions } from './work-list.js';
