// What the command asks of its worker processes.
import type { Finding } from '../checkers/findings.js';
import type { Schedule } from '../scenario/schema.js';
import type { Shrunk } from '../shrink.js';
import type { Outcome } from '../simulation.js';

export interface Jobs {
  run: {
    given: {
      readonly schedule: Schedule;
      readonly keepsHistory?: boolean;
      readonly isVerbose?: boolean;
    };
    result: Outcome;
  };
  shrink: { given: { readonly schedule: Schedule; readonly finding: Finding }; result: Shrunk };
}

export type Job = {
  [Kind in keyof Jobs]: { readonly kind: Kind } & Jobs[Kind]['given'];
}[keyof Jobs];
