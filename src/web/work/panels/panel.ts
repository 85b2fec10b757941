import type { Range, Work } from '../../../client/index.js';
import type { WorkRoute } from '../../routes.js';

export interface PanelProps {
  readonly work: Work;
  readonly at: WorkRoute;
  /** Scrolls the text to a range. */
  readonly reveal: (range: Range) => void;
}
