import type { Port } from '../port.js';
import type { Output } from './output.js';

/** What every command works with. */
export interface Session {
  /** Its calls may overlap. */
  readonly node: Port;
  readonly output: Output;
}
