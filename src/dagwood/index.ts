// All that `xudanu/dagwood` promises.
export type { AssertionPayload } from '../content/structure/assertions.js';
export type {
  MaterializedAnnotation,
  MaterializedDocument,
  MaterializedNode,
  MaterializedSpan,
} from '../content/structure/materialized.js';
export { AlternativeSet } from './alternative-set.js';
export { AssertionStore } from './assertion-store.js';
export { DagWood } from './dagwood.js';
export { Ent } from './ent.js';
export type { TracePosition, TraceView } from './handles.js';
export {
  init as default,
  WasmAssertionStore,
  WasmDagWood,
  WasmEnt,
  WasmTracePosition,
  WasmTraceView,
} from './wasm-names.js';
