export interface Goal {
  readonly bound: 'at least' | 'at most' | 'under';
  readonly limit: number;
}

/** One line of a benchmark's table. */
export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
  /** A peer, a floor or a smaller size, in the same unit. */
  readonly beside?: { readonly what: string; readonly value: number };
  /** For the ratio if there is something beside the figure, and otherwise for its value. */
  readonly goal?: Goal | undefined;
}

export interface JudgedFigure extends Figure {
  /** Ours, divided by what is beside it. */
  readonly ratio: number | undefined;
  readonly reached: boolean | undefined;
}

/** Figures are reported as they come, so that a later failure does not lose them. */
export type Report = (figure: Figure) => void;

export const atLeast = (limit: number): Goal => ({ bound: 'at least', limit });
export const atMost = (limit: number): Goal => ({ bound: 'at most', limit });
export const under = (limit: number): Goal => ({ bound: 'under', limit });

export function judged(figure: Figure): JudgedFigure {
  const { value, beside, goal } = figure;
  const ratio = beside && value / beside.value;
  return { ...figure, ratio, reached: goal && meets(ratio ?? value, goal) };
}

export function counted(count: number): string {
  return count.toLocaleString('en');
}

function meets(value: number, { bound, limit }: Goal): boolean {
  switch (bound) {
    case 'at least':
      return value >= limit;
    case 'at most':
      return value <= limit;
    case 'under':
      return value < limit;
  }
}
